#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "base/file.hpp"
#include "store/float_array.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// The newest that can be read.
inline constexpr int kStoreFormatVersion = 2;

/// One HDF5 store. Readings pass in and out as [layer][customer][slot].
class StoreReader {
 public:
  /// A series that the store lacks reads as missing.
  explicit StoreReader(const std::filesystem::path& path, const SeriesName& series = {});

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// Reads the layers of `part`, which is layout() or a part of it by Layout::between, for `count` customers.
  /// `verify` checks the checksums and the size of each reading.
  void read(const Layout& part, int first, int count, std::span<float> kwh, bool verify = true) const;
  /// The same, but calls `visit(layer, kwh)` for each layer, on all threads.
  void read_layers(const Layout& part, int first, int count, bool verify,
                   const std::function<void(int, std::span<const float>)>& visit) const;
  /// What it holds in memory while it is open, and what it needs for a moment to unpack a chunk.
  [[nodiscard]] std::size_t open_bytes() const;
  [[nodiscard]] std::size_t unpacking_bytes() const { return kwh_ ? kwh_->unpacking_bytes() : 0; }
  /// Whether its chunks are our blocks, and not compressed.
  [[nodiscard]] bool reads_blocks_directly() const { return kwh_ && kwh_->has_plain_chunks(kLanes); }

 private:
  void read_layout();
  void open_series(const SeriesName& series);

  std::string name_;
  hdf5::File file_;
  std::optional<hdf5::FloatArray> kwh_;
  std::optional<hdf5::FloatArray> repeated_kwh_;
  Layout layout_;
};

class StoreWriter {
 public:
  StoreWriter(const std::filesystem::path& path, const Layout& layout);

  /// Writes all layers of `count` customers, for the series at this place among the layout's.
  void write(int first, int count, std::span<const float> kwh, std::size_t series = 0);
  void close();

 private:
  struct Arrays {
    hdf5::FloatArray kwh;
    std::optional<hdf5::FloatArray> repeated_kwh;
  };

  Arrays create_arrays(const std::string& name, const Layout& layout);

  hdf5::File file_;
  /// The same, for the operating system.
  File plain_;
  std::vector<Arrays> arrays_;
};

}  // namespace slpforge
