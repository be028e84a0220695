// The module slpforge._core. It never calls into Python: Python runs a call on a thread, and asks how it is
// doing. Texts cross as bytes, since a file's name or a cell need not be UTF-8.
#include <nanobind/nanobind.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <atomic>
#include <exception>
#include <filesystem>
#include <functional>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "slpforge/bindings.hpp"
#include "slpforge/commands.hpp"
#include "slpforge/version.hpp"

namespace slpforge {
namespace {

namespace nb = nanobind;

std::string from_bytes(nb::handle value) {
  const auto bytes = nb::cast<nb::bytes>(value);
  return {bytes.c_str(), bytes.size()};
}

nb::bytes to_bytes(const std::string& text) { return nb::bytes(text.data(), text.size()); }

class PythonCall final : public Progress {
 public:
  void advance(std::string_view stage, double done) override {
    if (stops_) throw Stopped();
    const std::lock_guard lock(mutex_);
    stage_ = stage;
    done_ = done;
  }
  void note(const std::string& message) override { keep("note", message); }
  void warn(const std::string& message) override { keep("warning", message); }

  void stop() { stops_ = true; }

  nb::tuple progress() {
    const std::lock_guard lock(mutex_);
    return nb::make_tuple(to_bytes(stage_), done_);
  }

  nb::list messages() {
    const std::lock_guard lock(mutex_);
    nb::list all;
    for (const auto& [kind, text] : messages_) all.append(nb::make_tuple(kind, to_bytes(text)));
    return all;
  }

  void run(const std::string& name, const nb::list& operands, const nb::dict& options,
           const nb::bytes& config) {
    std::vector<std::filesystem::path> paths;
    for (const nb::handle operand : operands) paths.emplace_back(from_bytes(operand));
    OptionValues values;
    for (const auto& [key, value] : options) values[nb::cast<std::string>(key)] = from_bytes(value);
    without_gil([&, file = from_bytes(config)](const Runtime& runtime) {
      if (!file.empty()) {
        std::vector<OptionInfo> known = find_command(name).options;
        known.insert(known.end(), common_options().begin(), common_options().end());
        values.merge(read_config(file, known));
      }
      const Result result = run_command(name, paths, values, runtime);
      if (!result.fault.empty()) throw RunError(result.fault);
      keep("json", result.json);
      keep("text", result.text);
    });
  }

  void write(const nb::capsule& stream, const nb::bytes& file, bool append) {
    auto* arrow = static_cast<ArrowArrayStream*>(PyCapsule_GetPointer(stream.ptr(), "arrow_array_stream"));
    if (arrow == nullptr) throw nb::python_error();
    without_gil(
        [&, path = from_bytes(file)](const Runtime& runtime) { write_frame(*arrow, path, append, runtime); });
  }

  void copy(const nb::bytes& from, const nb::bytes& to, bool replace) {
    without_gil([&, source = from_bytes(from), target = from_bytes(to)](const Runtime&) {
      copy_result(source, target, replace);
    });
  }

 private:
  void keep(const char* kind, const std::string& text) {
    const std::lock_guard lock(mutex_);
    messages_.emplace_back(kind, text);
  }

  /// An error becomes the last message, under the name of its class in Python.
  void without_gil(const std::function<void(const Runtime&)>& work) {
    const nb::gil_scoped_release release;
    try {
      work({.progress = this, .stop_requested = [this] { return stops_.load(); }});
    } catch (const InputError& error) {
      keep("InputError", error.what());
    } catch (const Stopped& error) {
      keep("Stopped", error.what());
    } catch (const std::exception& error) {
      keep("RunError", error.what());
    }
  }

  std::atomic<bool> stops_ = false;
  std::mutex mutex_;
  std::string stage_;
  double done_ = 0.0;
  std::vector<std::pair<std::string, std::string>> messages_;
};

}  // namespace
}  // namespace slpforge

NB_MODULE(_core, module) {  // NOLINT
  using namespace slpforge;
  nb::enum_<OptionType>(module, "OptionType")
      .value("TEXT", OptionType::kText)
      .value("YES_OR_NO", OptionType::kYesOrNo)
      .value("INTEGER", OptionType::kInteger)
      .value("NUMBER", OptionType::kNumber)
      .value("DATE", OptionType::kDate)
      .value("FILE", OptionType::kFile);
  nb::class_<OptionInfo>(module, "Option")
      .def_ro("name", &OptionInfo::name)
      .def_ro("help", &OptionInfo::help)
      .def_ro("repeats", &OptionInfo::repeats)
      .def_ro("type", &OptionInfo::type)
      .def_ro("is_list", &OptionInfo::is_list);
  nb::class_<CommandInfo>(module, "Command")
      .def_ro("name", &CommandInfo::name)
      .def_ro("summary", &CommandInfo::summary)
      .def_ro("usage", &CommandInfo::usage)
      .def_ro("options", &CommandInfo::options)
      .def_ro("main_options", &CommandInfo::main_options);
  nb::class_<PythonCall>(module, "Call")
      .def(nb::init<>())
      .def("run", &PythonCall::run)
      .def("write_frame", &PythonCall::write)
      .def("copy_result", &PythonCall::copy)
      .def("stop", &PythonCall::stop)
      .def("progress", &PythonCall::progress)
      .def("messages", &PythonCall::messages);
  module.def("commands", &commands, nb::rv_policy::copy);
  module.def("common_options", &common_options, nb::rv_policy::copy);
  module.def("version", [] { return std::string(version()); });
  // The package keeps its commands until the interpreter ends.
  nb::set_leak_warnings(false);
}
