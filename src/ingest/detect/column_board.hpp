#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ingest/detect/time_columns.hpp"

namespace slpforge {

/// A table's columns while they are given their roles.
class ColumnBoard {
 public:
  /// Columns start with the roles that the options' mapping has for them, or with none.
  ColumnBoard(TableHead& head, const ImportOptions& options);

  [[nodiscard]] TableHead& head() const { return head_; }
  [[nodiscard]] const std::vector<ColumnRole>& roles() const { return roles_; }
  ColumnRole& operator[](std::size_t column) { return roles_[column]; }
  void give(std::size_t column, Role role, std::string why);

  [[nodiscard]] std::vector<std::size_t> with(Role role) const;
  /// Those with a header and no role yet.
  [[nodiscard]] std::vector<std::size_t> open() const;
  /// Those that may say something about a row. In a wide table they stand among the first columns or the
  /// last.
  [[nodiscard]] std::vector<std::size_t> open_at_the_edges() const;
  /// The user has named it as readings.
  [[nodiscard]] bool is_given(std::size_t column) const { return holds_readings(roles_[column].role); }
  /// The columns that hold readings, or still may.
  [[nodiscard]] std::size_t undecided() const;

  [[nodiscard]] bool holds_text(std::size_t column) const;
  [[nodiscard]] bool is_empty(std::size_t column) const;
  [[nodiscard]] bool holds_integers(std::size_t column) const;
  [[nodiscard]] ChannelMeaning meaning(std::size_t column) const {
    return meaning_of_column(head_.full_name(column));
  }

  /// The rows that repeat another's time, id and channel, and its cell in `also`.
  [[nodiscard]] std::size_t repeats(const TimeColumns& time, std::optional<std::size_t> also = {}) const;
  /// Whether there are more of them than a repeated hour explains.
  [[nodiscard]] bool rows_share_stamps(const TimeColumns& time) const {
    return 4 * repeats(time) >= head_.rows.size();
  }

 private:
  TableHead& head_;
  std::vector<ColumnRole> roles_;
};

}  // namespace slpforge
