#include "slpforge/commands.hpp"

#include <algorithm>

#include "api/command.hpp"
#include "base/option_names.hpp"
#include "engine/backends.hpp"
#include "tables/table_style.hpp"

namespace slpforge {
namespace {

const std::vector<Command>& all_commands() {
  static const std::vector<Command> kCommands = {
      import_command(),    synth_command(),  info_command(),     derive_command(),   merge_command(),
      forecast_command(),  assign_command(), evaluate_command(), estimate_command(), export_command(),
      update_command(),    track_command(),  target_command(),   peaks_command(),    cluster_command(),
      distances_command(), demo_command(),   doctor_command()};
  return kCommands;
}

const Command& command_named(std::string_view name) {
  std::vector<std::string> names;
  for (const Command& command : all_commands()) {
    if (command.info.name == name) return command;
    names.push_back(command.info.name);
  }
  const std::optional<std::string> near = nearest_word(name, names);
  refuse("There is no command {}. {}", quote(name),
         near ? "Did you mean " + *near + "?" : "See slpforge --help.");
}

/// Any command takes these, so that one config file can serve several. A bad value is refused even by a
/// command that has no use for it.
struct CommonSettings {
  std::uint64_t seed = 1;
  DecimalMark decimal = DecimalMark::kAuto;
  DateOrder date_order = DateOrder::kAuto;
  bool force = false;
};

bool has_field(const std::vector<OptionInfo>& options, std::string_view field) {
  return std::any_of(options.begin(), options.end(),
                     [&](const OptionInfo& option) { return field_name(option.name) == field; });
}

void require_known(const CommandInfo& command, const OptionValues& values) {
  std::vector<std::string> names;
  for (const auto* options : {&command.options, &common_options()}) {
    for (const OptionInfo& option : *options) names.push_back(option.name);
  }
  for (const auto& [name, value] : values) {
    if (std::find(names.begin(), names.end(), name) != names.end()) continue;
    const std::optional<std::string> near = nearest_word(name, names);
    refuse("{} has no option {}.{}", command.name, quote(name),
           near ? " Did you mean " + quote(*near) + "?" : "");
  }
}

}  // namespace

void read_operands(const CommandInfo& info, const Declaration& declaration, const Operands& operands) {
  const std::ptrdiff_t single = declaration.first != nullptr ? 1 : 0;
  const std::string usage = fmt::format("Usage: slpforge {} {}", info.name, info.usage);
  if (std::ssize(operands) < single + (declaration.rest != nullptr && !declaration.may_lack_rest ? 1 : 0))
    refuse("A name is missing. {}", usage);
  if (declaration.rest == nullptr && std::ssize(operands) > single)
    refuse("{} is one name too many. {}", quote(operands.back().string()), usage);
  if (declaration.first != nullptr) *declaration.first = operands[0];
  if (declaration.rest != nullptr) declaration.rest->assign(operands.begin() + single, operands.end());
}

const std::vector<CommandInfo>& commands() {
  static const std::vector<CommandInfo> kInfos = [] {
    std::vector<CommandInfo> infos;
    for (const Command& command : all_commands()) infos.push_back(command.info);
    return infos;
  }();
  return kInfos;
}

const CommandInfo& find_command(std::string_view name) { return command_named(name).info; }

const std::vector<OptionInfo>& common_options() {
  static const std::vector<OptionInfo> kInfos = [] {
    Runtime runtime;
    CommonSettings settings;
    std::vector<OptionInfo> infos;
    for (const Option& option : runtime_options(runtime) + common_options_in(settings))
      infos.push_back(option.info);
    return infos;
  }();
  return kInfos;
}

Result run_command(std::string_view name, const Operands& operands, const OptionValues& options,
                   Runtime runtime) {
  std::function<Result(const Runtime&)> call;
  runtime.ranks.together([&] {
    const Command& command = command_named(name);
    require_known(command.info, options);
    CommonSettings common;
    read_options(runtime_options(runtime) + common_options_in(common), options);
    call = command.prepare(operands, options);
  });
  return call(runtime);
}

std::string as_flags(std::string_view message) {
  return with_flags(message, [](std::string_view field) {
    return has_field(common_options(), field) ||
           std::any_of(commands().begin(), commands().end(),
                       [&](const CommandInfo& command) { return has_field(command.options, field); });
  });
}

}  // namespace slpforge
