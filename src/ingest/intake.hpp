#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "ingest/import.hpp"
#include "ingest/inputs.hpp"
#include "ingest/skipped_rows.hpp"
#include "ingest/spool.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {

/// One channel of a file, as a reader describes it.
struct Channel {
  /// Empty if the file has only one.
  std::string name;
  ChannelMeaning meaning;
  /// Without one, kWh is assumed.
  std::optional<Unit> unit;
  /// Beside the unit's.
  double factor = 1.0;
  /// Of a customer's meters, each of which has a total or parts of its own.
  int meter = 0;
  /// For a part of the offtake, the name of its register. By default it comes from the channel's.
  std::optional<std::string> tariff = {};
};

/// Where the values of a channel go.
struct Route {
  std::uint32_t series = 0;
  double factor = 1.0;
  bool is_register = false;
  LeftOutChannel* left_out = nullptr;
  /// For net values, the series of those under zero.
  std::optional<std::uint32_t> below_zero = {};
};

struct Value {
  double amount = 0.0;
  std::int64_t minute = 0;  ///< From 1970 in UTC.
  /// In minutes, or 0 if the file does not say.
  std::int64_t length = 0;
  std::int64_t line = 0;
  Quality quality = Quality::kMeasured;
};

/// The way from one file into the spool. It applies the options that all formats share, and keeps the file's
/// report.
class Intake {
 public:
  Intake(const Input& input, const ImportOptions& options, Spool& spool, SkippedRows& skipped,
         Progress& progress);

  [[nodiscard]] const Input& input() const { return input_; }
  [[nodiscard]] const ImportOptions& options() const { return options_; }
  FileReport& report() { return report_; }
  void advance(double share) { progress_.advance(stage_, share); }

  /// Refuses an id that is empty or absurdly long.
  int customer(std::string_view id, std::int64_t line);
  Route route(const Channel& channel);

  /// `customer` is asked only if the channel is kept.
  template <class Customer>
  void add(const Route& route, Customer customer, const Value& value) {
    if (route.left_out == nullptr && value.length > 60 && !route.is_register)
      return leave_out_as_coarse(value);
    if (route.left_out == nullptr) return keep(route, customer(), value);
    ++route.left_out->values;
    route.left_out->sum += value.amount;
  }

  /// A file may hold totals of days or months beside its intervals.
  void leave_out_as_coarse(const Value& value);
  /// For the readings from its line on. Call it before route(), and in the order of lines.
  void set_issue(Issue issue);
  /// The readings that follow are another table's, which may be stamped differently.
  void start_table() { series_.clear(); }
  /// Refuses a file that holds only totals.
  void finish() const;

  /// For all of the table's readings, those before and those after.
  void set_stamp(Stamp stamp);
  void assume(const std::string& sentence);
  /// `reason` is a sentence that follows the file and the line.
  void reject(std::int64_t line, const std::string& reason, std::string_view row) {
    skipped_.add(input_.name, line, reason, row);
  }
  [[noreturn]] void fail(std::int64_t line, const std::string& reason) const;

 private:
  void keep(const Route& route, int customer, const Value& value);
  /// Empty if it is left out.
  [[nodiscard]] std::optional<Flow> flow_of(const Channel& channel) const;
  std::uint32_t number_of(const Series& series);

  const Input& input_;
  const ImportOptions& options_;
  Spool& spool_;
  SkippedRows& skipped_;
  Progress& progress_;
  std::string stage_;
  FileReport report_;
  std::shared_ptr<std::vector<Issue>> issues_;
  std::optional<std::int64_t> coarse_line_;
  std::map<std::tuple<bool, int, std::string, Series::Kind>, std::uint32_t> series_;
};

inline constexpr std::size_t kLongestId = 256;

inline std::int64_t minute_of(Instant instant) {
  return std::chrono::floor<std::chrono::minutes>(instant).time_since_epoch().count();
}

inline Instant instant_at(std::int64_t minute) { return Instant(std::chrono::minutes(minute)); }

/// The end of a refusal.
inline constexpr const char* kTooCoarse =
    "the readings are more than an hour apart, too coarse for a load profile. Export them at 15, 30 or 60 "
    "minutes.";

}  // namespace slpforge
