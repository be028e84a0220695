#include "tables/arrow_stream.hpp"

#include <fstream>
#include <string>
#include <string_view>
#include <vector>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/arrow_cells.hpp"

namespace slpforge {
namespace {

template <class Arrow>
struct Received : Arrow {
  Received() : Arrow{} {}
  Received(const Received&) = delete;
  Received& operator=(const Received&) = delete;
  ~Received() {
    if (this->release != nullptr) this->release(this);
  }
};

struct FrameColumn {
  std::int64_t place = 0;
  std::string name;
  CellWriter write;
};

/// A table that was made from a pandas frame has its unnamed index under a name of this kind. Row numbers are
/// left out, as they would pass for a meter.
std::vector<FrameColumn> frame_columns(const ArrowSchema& schema, const std::string& frame) {
  if (std::string_view(schema.format) != "+s") refuse("{}: this is a single column. Give a table.", frame);
  std::vector<FrameColumn> columns;
  for (std::int64_t place = 0; place < schema.n_children; ++place) {
    const ArrowSchema& type = *schema.children[place];
    std::string name = type.name != nullptr ? type.name : "";
    if (name.starts_with("__index_level_")) {
      if (std::string_view(type.format) == "l") continue;
      if (std::string_view(type.format).starts_with("ts")) name = "timestamp";
    }
    columns.push_back(
        {place, name, cell_writer_for(type, fmt::format("{}: the column {}", frame, quote(name)))});
  }
  if (columns.empty()) refuse("{}: it has no columns.", frame);
  return columns;
}

}  // namespace

void write_as_csv(ArrowArrayStream& stream, const std::filesystem::path& path, bool append,
                  const std::function<void()>& meanwhile) {
  constexpr std::size_t kPieceBytes = 1 << 20;
  const auto require_read = [&](int status) {
    if (status == 0) return;
    const char* reason = stream.get_last_error(&stream);
    refuse("{}: it cannot be read: {}.", path.string(), quote(reason != nullptr ? reason : ""));
  };
  if (stream.release == nullptr)
    refuse("{}: its stream has been read already. Give a new one.", path.string());
  Received<ArrowSchema> schema;
  require_read(stream.get_schema(&stream, &schema));
  const std::vector<FrameColumn> columns = frame_columns(schema, path.string());

  std::ofstream file(path, std::ios::binary | (append ? std::ios::app : std::ios::trunc));
  std::string text = append ? "" : "sep=,\n";
  const auto add_line = [&](const auto& add_cell) {
    for (const FrameColumn& column : columns) {
      add_cell(column);
      text += ',';
    }
    text.back() = '\n';
  };
  const auto flush = [&] {
    if (!file.write(text.data(), std::ssize(text)).flush())
      throw RunError(fmt::format("{} cannot be written. If its disk is full, point TMPDIR at another.",
                                 path.parent_path().string()));
    text.clear();
    meanwhile();
  };
  if (!append) add_line([&](const FrameColumn& column) { append_text_cell(column.name, text); });
  for (std::int64_t rows = 0;;) {
    Received<ArrowArray> batch;
    require_read(stream.get_next(&stream, &batch));
    if (batch.release == nullptr && rows == 0 && !append) refuse("{}: it has no rows.", path.string());
    if (batch.release == nullptr) return flush();
    rows += batch.length;
    for (std::int64_t row = batch.offset; row < batch.offset + batch.length; ++row) {
      add_line([&](const FrameColumn& column) {
        const ArrowArray& array = *batch.children[column.place];
        column.write(array, array.offset + row, text);
      });
      if (text.size() >= kPieceBytes) flush();
    }
  }
}

}  // namespace slpforge
