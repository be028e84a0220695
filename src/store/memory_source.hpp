#pragma once

#include <vector>

#include "base/matrix.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// Readings in memory, as [layer][customer][slot].
class MemorySource final : public Source {
 public:
  MemorySource(Layout layout, std::vector<float> kwh);
  /// Any rows, as the customers of a single day.
  explicit MemorySource(const Matrix<float>& rows);

  [[nodiscard]] const Layout& layout() const override { return layout_; }
  void read_block(int block, std::span<float> tiles) const override;

 private:
  Layout layout_;
  std::vector<float> kwh_;
};

}  // namespace slpforge
