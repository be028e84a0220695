#include "tests/support/support.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/file.hpp"

namespace slpforge::testing {

Scratch::Scratch() {
  std::string name = (std::filesystem::temp_directory_path() / "slpforge-test-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw RunError("There is no room for a temporary folder.");
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Scratch::write(const std::string& name, const std::string& text) const {
  std::filesystem::create_directories((path_ / name).parent_path());
  write_text(path_ / name, text);
  return path_ / name;
}

std::string Scratch::read(const std::string& name) const { return read_text(path_ / name); }

std::vector<std::string> Scratch::names() const {
  std::vector<std::string> found;
  for (const auto& entry : std::filesystem::directory_iterator(path_))
    found.push_back(entry.path().filename().string());
  std::sort(found.begin(), found.end());
  return found;
}

std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string setting(const char* name, const char* otherwise) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : otherwise;
}

std::filesystem::path tests_file(const std::string& name) {
  return std::filesystem::absolute(setting("SLPFORGE_TESTS_FOLDER", "tests")) / name;
}

std::filesystem::path shared_file(const std::string& name) {
  return std::filesystem::path(setting("SLPFORGE_SHARED", "../shared")) / name;
}

}  // namespace slpforge::testing
