// A thin layer over HDF5's C library. Only this and float_array.cpp call it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace slpforge::hdf5 {

using Shape = std::vector<std::int64_t>;

/// What a file is taken for. Messages say how to get a good one.
enum class Content { kStore, kState };

/// Owns an HDF5 identifier, and knows what to say when a call on it fails.
class Handle {
 public:
  /// What a failure means: a file that is read is bad input, and one that is written is a failed run.
  struct Origin {
    std::string file;
    bool writing = false;
    Content content = Content::kStore;
    std::string missing_filter = {};
  };

  Handle(std::int64_t id, Origin origin, std::string_view action);
  Handle(Handle&& other) noexcept;
  Handle& operator=(Handle&& other) noexcept;
  ~Handle();

  [[nodiscard]] std::int64_t id() const { return id_; }
  [[nodiscard]] const Origin& origin() const { return origin_; }
  /// Throws if `status` is negative. `action` completes "cannot ...".
  void check(std::int64_t status, std::string_view action) const;
  /// Takes ownership of an identifier that was made from this one.
  [[nodiscard]] Handle adopt(std::int64_t id, std::string_view action) const { return {id, origin_, action}; }
  /// A chunk may have skipped such a filter, so it only explains a failure.
  void note_missing_filter(std::string filter) { origin_.missing_filter = std::move(filter); }
  /// Closes now, so that a failed write is reported.
  void close();

 private:
  std::int64_t id_;
  Origin origin_;
};

/// Whether it is a plain file that starts as HDF5 files do.
bool is_one(const std::filesystem::path& path);

class FloatArray;

/// Reading takes no file lock, and follows no link out of the file. What is written carries checksums.
class File {
 public:
  static File open(const std::filesystem::path& path, Content content = Content::kStore);
  static File create(const std::filesystem::path& path);

  /// Refuses a format_version that is not from 1 to `newest`.
  void require_version(int newest) const;
  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] std::int64_t integer_attribute(const std::string& name) const;
  [[nodiscard]] std::string text_attribute(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> texts(const std::string& name, std::int64_t most) const;
  [[nodiscard]] FloatArray floats(const std::string& name, std::size_t rank) const;
  /// A whole dataset of one dimension. T is uint8_t, int32_t, uint32_t, int64_t, float or double.
  template <class T>
  [[nodiscard]] std::vector<T> list(const std::string& name) const;

  void set_attribute(const std::string& name, std::int64_t value);
  void set_attribute(const std::string& name, const std::string& value);
  void put_texts(const std::string& name, const std::vector<std::string>& values);
  template <class T>
  void put_list(const std::string& name, std::span<const T> values);
  template <class T>
  void put_list(const std::string& name, const std::vector<T>& values) {
    put_list(name, std::span(values));
  }
  /// What is never written reads as NaN.
  FloatArray create_floats(const std::string& name, const Shape& shape, const Shape& chunk);
  void close() { handle_.close(); }

 private:
  explicit File(Handle handle) : handle_(std::move(handle)) {}
  [[nodiscard]] Handle attribute(const std::string& name) const;
  [[nodiscard]] Handle dataset(const std::string& name) const;
  Handle create_dataset(const std::string& name, std::int64_t type, const Shape& shape, const Shape& chunk,
                        const void* fill);

  Handle handle_;
};

}  // namespace slpforge::hdf5
