#include "slpforge/bindings.hpp"

#include "base/output.hpp"
#include "model/model_folder.hpp"
#include "tables/arrow_stream.hpp"

namespace slpforge {

void write_frame(ArrowArrayStream& stream, const std::filesystem::path& file, bool append,
                 const Runtime& runtime) {
  write_as_csv(stream, file, append, [&] {
    if (runtime.stop_requested && runtime.stop_requested()) throw Stopped();
  });
}

void copy_result(const std::filesystem::path& from, const std::filesystem::path& to, bool replace) {
  namespace fs = std::filesystem;
  std::vector<std::string> entries;
  if (is_directory(from)) {
    if (exists(from / "assignments.csv")) entries = model_entries();
    for (const fs::directory_entry& entry : fs::directory_iterator(from))
      entries.push_back(entry.path().filename());
  }
  Output output({to, replace, entries, {from}});
  copy(from, output.draft(), fs::copy_options::recursive | fs::copy_options::overwrite_existing);
  output.commit();
}

}  // namespace slpforge
