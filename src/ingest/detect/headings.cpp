#include "ingest/detect/headings.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include "tables/numbers.hpp"
#include "tables/timestamps.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kMostKeys = 64;

bool is_lone_id(std::string_view cell) {
  return !cell.empty() && long_id_in(cell, 9) == cell && !TimestampReader::looks_like_date(cell) &&
         cell.find_first_of(",;:") == std::string_view::npos;
}

class MetadataReader {
 public:
  explicit MetadataReader(Metadata& metadata) : metadata_(metadata) {}

  void take(std::string_view cell, std::string_view next, bool is_title) {
    const std::size_t colon = cell.find(':');
    const std::string_view key = cell.substr(0, colon);
    std::string_view value = colon == std::string_view::npos ? "" : trim(cell.substr(colon + 1));
    if (value.empty()) value = next;
    const Words words(cell);
    if (is_unit_name(key) && unit_in(value)) metadata_.unit = unit_in(value);
    // "All values in Wh"
    if (!metadata_.unit && ((words.has("in") && words.all().size() > 2) || is_title))
      metadata_.unit = unit_in(cell);
    const std::optional<int> rank = customer_name_rank(key);
    // A meter's number is a better id than its owner's name.
    const bool has_digits = value.find_first_of("0123456789") != std::string_view::npos;
    if (rank && *rank < 3 && !value.empty()) take_id(value, has_digits ? *rank : 4);
    if (is_title && is_lone_id(cell)) take_id(cell, 3);
    if (is_channel_name(key)) take_channel(value, true);
    if (Words(key).has("type typ art sparte medium commodity fuel")) take_channel(value, false);
    if (is_title) take_channel(cell, false);
  }

  /// Words that disagree say nothing.
  void finish() {
    if (disagree_) return;
    if (!channel_.empty()) std::tie(metadata_.channel, metadata_.meaning) = std::pair(channel_, meaning_);
  }

 private:
  void take_id(std::string_view id, int rank) {
    // A name serves only to tell a block from the one before it.
    if (rank >= best_rank_ || (rank == 4 && metadata_.customer.empty())) return;
    std::tie(metadata_.customer, best_rank_) = std::pair(id, rank);
  }

  void take_channel(std::string_view text, bool has_key) {
    using Kind = ChannelMeaning::Kind;
    const ChannelMeaning meaning = meaning_of_channel(text);
    const Words words(text);
    // Any file may be called an export.
    const bool is_clear =
        has_key || (!words.has("export* feed") && (meaning.is_anonymous || words.has(Term::kFeedIn)));
    const bool tells = meaning.kind == Kind::kOther         ? words.has(Term::kMedium) || meaning.is_coded
                       : meaning.kind == Kind::kConsumption ? meaning.side != ChannelMeaning::Side::kUnsaid
                                                            : meaning.kind != Kind::kUnknown;
    if (!is_clear || !tells || (has_key_ && !has_key)) return;
    if (has_key && !has_key_) std::tie(channel_, disagree_) = std::pair("", false);
    // Gas is consumed too.
    if (!channel_.empty() && meaning_.kind == Kind::kOther) return;
    disagree_ |= !channel_.empty() && meaning.kind != meaning_.kind && meaning.kind != Kind::kOther;
    std::tie(channel_, meaning_, has_key_) = std::tuple(text, meaning, has_key);
  }

  Metadata& metadata_;
  int best_rank_ = 5;
  std::string channel_;
  ChannelMeaning meaning_;
  bool has_key_ = false;
  bool disagree_ = false;
};

std::ptrdiff_t count_filled(Cells cells) {
  return std::count_if(cells.begin(), cells.end(), [](std::string_view cell) { return !cell.empty(); });
}

}  // namespace

std::string_view long_id_in(std::string_view name, int digits) {
  std::string_view id;
  for (const std::string_view word : split(name, " ()[]")) {
    if (std::count_if(word.begin(), word.end(), [](char c) { return c >= '0' && c <= '9'; }) >= digits &&
        word.size() > id.size())
      id = word;
  }
  return id;
}

void read_metadata(std::span<const CsvRow> rows, Metadata& metadata) {
  MetadataReader reader(metadata);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const std::ptrdiff_t filled = count_filled(views_of(rows[row]));
    const bool has_values_below =
        row + 1 < rows.size() && filled > 2 && rows[row + 1].cells.size() == rows[row].cells.size();
    for (std::size_t column = 0; column < std::min(rows[row].cells.size(), kMostKeys); ++column)
      reader.take(rows[row].cells[column],
                  has_values_below ? rows[row + 1].cell(column) : rows[row].cell(column + 1), filled == 1);
  }
  reader.finish();
}

bool is_heading(Cells cells) {
  cells = cells.first(std::min(cells.size(), kMostKeys));
  const std::ptrdiff_t filled = count_filled(cells);
  const bool has_figures = std::any_of(cells.begin(), cells.end(), [](std::string_view cell) {
    return TimestampReader::looks_like_date(cell) || (cell.size() < 5 && looks_like_number(cell));
  });
  for (std::size_t column = 0; column < cells.size(); ++column) {
    const std::string_view cell = cells[column];
    if (cell.empty() || cell.starts_with('#')) continue;
    const std::string_view key = cell.substr(0, cell.find(':'));
    if (column == 0 &&
        (customer_name_rank(key).value_or(3) < 3 || (is_channel_name(key) && Words(key).all().size() < 3)) &&
        (filled <= 2 || !has_figures))
      return true;
    if (filled > 1 && !has_figures && key == cell && is_time_name(cell) && Words(cell).all().size() < 5 &&
        !Words(cell).has(Term::kTotal))
      return true;
    if (filled > 1) continue;
    Metadata said;
    read_metadata(std::array{CsvRow{0, {std::string(cell)}}}, said);
    return !said.customer.empty() || (!said.channel.empty() && !said.meaning.is_total);
  }
  return false;
}

}  // namespace slpforge
