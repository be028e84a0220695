#pragma once

#include <span>

#include "store/layout.hpp"

namespace slpforge {

/// Some dates of another source, which must outlive it. It reads all dates and keeps these.
class DateWindow final : public Source {
 public:
  DateWindow(const Source& whole, Date from, Date to)
      : whole_(whole), layout_(whole.layout().between(from, to)) {}

  [[nodiscard]] const Layout& layout() const override { return layout_; }
  void read_block(int block, std::span<float> tiles) const override;

 private:
  const Source& whole_;
  Layout layout_;
};

}  // namespace slpforge
