#pragma once

#include <filesystem>
#include <optional>
#include <span>

#include "store/hdf5.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// The newest that can be read.
inline constexpr int kStoreFormatVersion = 2;

/// One HDF5 store. Readings pass in and out as [layer][customer][slot].
class StoreReader {
 public:
  explicit StoreReader(const std::filesystem::path& path);

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// Reads the layers of `part`, which is layout() or a part of it by Layout::between, for `count` customers.
  /// `verify` checks the checksums and the size of each reading.
  void read(const Layout& part, int first, int count, std::span<float> kwh, bool verify = true) const;

 private:
  void read_layout();

  std::string name_;
  hdf5::File file_;
  std::optional<hdf5::FloatArray> kwh_;
  std::optional<hdf5::FloatArray> repeated_kwh_;
  Layout layout_;
};

class StoreWriter {
 public:
  StoreWriter(const std::filesystem::path& path, const Layout& layout);

  /// Writes all layers of `count` customers.
  void write(int first, int count, std::span<const float> kwh);
  void close();

 private:
  hdf5::File file_;
  std::optional<hdf5::FloatArray> kwh_;
  std::optional<hdf5::FloatArray> repeated_kwh_;
};

}  // namespace slpforge
