// What the settings of several commands share.
//
// A command's settings have a field for each of its options, under the option's name. A field that is left
// empty has the default that its comment gives.
#pragma once

#include <filesystem>
#include <variant>

namespace slpforge {

/// Stands for a value that is chosen from the data.
struct Auto {
  bool operator==(const Auto&) const = default;
};
template <class T>
using AutoOr = std::variant<Auto, T>;

/// One of an option's words, or the path of a file. The enum's kFile is what a path stands for.
template <class Enum>
using WordOrFile = std::variant<Enum, std::filesystem::path>;

/// A number, or the path of a file with one for each interval.
using NumberOrFile = std::variant<double, std::filesystem::path>;

/// Of the numbers in a user's file. With kAuto, the file must show it.
enum class DecimalMark { kAuto, kPoint, kComma };

/// Of dates such as 03/04/2013. With kAuto, the file must show it.
enum class DateOrder { kAuto, kDayFirst, kMonthFirst };

/// Energy from the grid, energy into it, and the first less the second.
enum class Flow { kOfftake, kFeedIn, kNet };

/// How a CSV file is written.
enum class CsvStyle {
  kPlain,   ///< Commas, and decimal points.
  kGerman,  ///< For Excel in much of Europe: semicolons, decimal commas, a byte-order mark and CRLF.
};

/// Which annual consumption scales a customer's profile.
enum class AnnualSource {
  kSameYear,  ///< That of the year being forecast, as in Bock's thesis. It uses the test period's readings.
  kPreviousYear,  ///< That of the year before, as in a market. Where there is none, that of the training
                  ///< days.
  kFile,          ///< A CSV of customer,annual_kwh[,year].
};

/// How the first prototypes of a clustering are chosen.
enum class Init {
  kKMeansPlusPlus,  ///< Rows, each drawn by its weight and its squared distance from those before it.
  kRandom,          ///< Each slot evenly between its least and greatest value.
};

/// The validity indices of a clustering (Bock 2019, section 4.2).
enum class Index {
  kPartitionCoefficient,
  kNormalisedPartitionCoefficient,
  kXieBeni,
  kBouguessaWangSun,
  kFuzzyHypervolume,  ///< As its natural logarithm, since the determinant underflows.
  kPartitionDensity,  ///< Likewise.
  kSilhouette,
  kUniqueness,
};

/// How far apart two clusters are, in hierarchical clustering.
enum class Linkage { kAverage, kSingle, kComplete, kWard };

}  // namespace slpforge
