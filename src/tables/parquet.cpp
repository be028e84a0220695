// Arrow is large and in few distributions, so a program of its own links it, and prints a Parquet file as
// CSV.
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <array>
#include <cerrno>
#include <csignal>
#include <memory>
#include <string>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/workbook.hpp"

namespace slpforge {
namespace {

constexpr const char* kParquetProgram = "slpforge-parquet";

/// A running converter, whose output and errors come through one pipe each.
class Converter {
 public:
  explicit Converter(const std::filesystem::path& file) {
    std::array<int, 2> output{};
    std::array<int, 2> errors{};
    if (pipe2(output.data(), O_CLOEXEC) != 0 || pipe2(errors.data(), O_CLOEXEC) != 0)
      throw RunError("No pipe can be opened.");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, errors[1], STDERR_FILENO);
    // It stands beside this program, or on the PATH.
    std::error_code unknown;
    std::string program =
        std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path() / kParquetProgram;
    if (access(program.c_str(), X_OK) != 0) program = kParquetProgram;
    std::string path = file;
    const std::array<char*, 3> arguments = {program.data(), path.data(), nullptr};
    if (posix_spawnp(&process_, program.c_str(), &actions, nullptr, arguments.data(), environ) != 0)
      process_ = 0;
    posix_spawn_file_actions_destroy(&actions);
    close(output[1]);
    close(errors[1]);
    pipes_ = {output[0], errors[0]};
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() {
    for (const int pipe : pipes_) close(pipe);
    if (process_ > 0) kill(process_, SIGKILL);
    succeeded();
  }

  [[nodiscard]] bool has_started() const { return process_ > 0; }
  void read_output(const TextSink& sink) const { drain(pipes_[0], sink); }
  [[nodiscard]] std::string errors() const {
    std::string text;
    drain(pipes_[1], [&](std::string_view piece) { text += piece; });
    return text;
  }
  /// Waits for its end.
  bool succeeded() {
    int status = 1;
    while (process_ > 0 && waitpid(process_, &status, 0) < 0 && errno == EINTR) {
    }
    process_ = 0;
    return status == 0;
  }

 private:
  static void drain(int pipe, const TextSink& sink) {
    std::string piece(1U << 16U, '\0');
    for (ssize_t count = 0; (count = read(pipe, piece.data(), piece.size())) != 0;) {
      if (count > 0) sink({piece.data(), static_cast<std::size_t>(count)});
      if (count < 0 && errno != EINTR) throw RunError("A pipe cannot be read.");
    }
  }

  pid_t process_ = 0;
  std::array<int, 2> pipes_{};
};

class Parquet : public Workbook {
 public:
  Parquet(const std::filesystem::path& path, const std::string& name) : Workbook(path, name) {
    sheets_ = {""};
  }

  void write_as_csv(std::size_t /*sheet*/, const TextSink& sink) const override {
    Converter converter(absolute(path_));
    if (!converter.has_started())
      refuse(
          "{}: this is a Parquet file, and the program {} that reads those is not installed. It needs Apache "
          "Arrow: build slpforge with -DSLPFORGE_ARROW=FOLDER, as docs/import.md shows. Or save the table as "
          "CSV.",
          name_, kParquetProgram);
    const auto packed = static_cast<std::int64_t>(file_size(path_));
    std::int64_t written = 0;
    converter.read_output([&](std::string_view piece) {
      // Parquet packs times and ids into almost nothing, so its text may be ten times that of other files.
      limit_expansion(written += std::ssize(piece), 10 * packed, name_);
      sink(piece);
    });
    const std::string errors = converter.errors();
    if (!converter.succeeded())
      refuse("{}: the Parquet file cannot be read: {}. Fetch it again, or save it as CSV.", name_,
             quote(trim(errors)));
  }
};

}  // namespace

std::unique_ptr<Workbook> open_parquet(const std::filesystem::path& path, const std::string& name) {
  return std::make_unique<Parquet>(path, name);
}

}  // namespace slpforge
