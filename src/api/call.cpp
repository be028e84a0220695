#include "api/call.hpp"

#include "base/fail.hpp"
#include "base/text.hpp"
#include "engine/shared_files.hpp"
#include "slpforge/version.hpp"

namespace slpforge {

Call describe_call(std::string command, const Declaration& declaration) {
  Call call{std::move(command)};
  if (declaration.first != nullptr) call.inputs.push_back(*declaration.first);
  if (declaration.rest != nullptr)
    call.inputs.insert(call.inputs.end(), declaration.rest->begin(), declaration.rest->end());
  call.options.emplace_back("The number of inputs", std::to_string(call.inputs.size()));
  for (const Option& option : declaration.options) {
    if (option.info.name == "output") continue;  // Rank 0 writes it.
    const std::vector<std::filesystem::path> files = option.files();
    call.inputs.insert(call.inputs.end(), files.begin(), files.end());
    call.options.emplace_back(
        option.field(), files.empty() ? option.given().value_or("") : counted(std::ssize(files), "file"));
  }
  return call;
}

void require_same_options(const Call& call, Communicator& ranks) {
  std::vector<std::pair<std::string, std::string>> facts = {
      {"The version of slpforge", std::string(version())},
      {"The command", call.is_shared() ? call.command : "one for a single rank"}};
  facts.insert(facts.end(), call.options.begin(), call.options.end());
  std::string roots;
  for (const auto& [name, value] : facts) roots += value + '\0';
  ranks.broadcast(roots, 0);
  const auto shown = [](const std::string& value) { return value.empty() ? "not given" : quote(value); };
  std::size_t at = 0;
  for (const auto& [name, value] : facts) {
    const std::string root = roots.substr(at, roots.find('\0', at) - at);
    if (root != value)
      refuse(
          "{} is {} on rank 0, but {} on rank {}. Start all ranks with one command line and one config file.",
          name, shown(root), shown(value), ranks.rank());
    at += root.size() + 1;
  }
  ranks.meet();  // No rank may go on to something else while another refuses.
}

void require_same_inputs(const std::vector<std::filesystem::path>& inputs, const Engine& engine) {
  if (const std::optional<std::string> complaint = find_unshared(inputs, engine))
    refuse("{} Put it on a disk that all nodes share, or copy it to each.", *complaint);
}

}  // namespace slpforge
