// The fast ways through text give what the plain ones do.
#include <fmt/format.h>
#include <zlib.h>

#include <cstdlib>

#include "base/random.hpp"
#include "base/text.hpp"
#include "tables/numbers.hpp"
#include "tables/row_splitter.hpp"
#include "tables/text_source.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

std::string all_text(const std::filesystem::path& path) {
  std::string text;
  for (TextSource source(path); source.read(text);) {
  }
  return text;
}

}  // namespace

TEST(TextSource, GzipOfAnySizeIsReadAndAnyCutIsRefused) {
  // Stored without packing, the files take every size in turn. Some then end where a buffer does.
  const Scratch scratch;
  for (const std::size_t first : {1000, 4060, 9000, (1 << 20) - 120, (1 << 20) - 2}) {
    for (std::size_t size = first; size < first + 24; ++size) {
      const std::string text(size, 'a');
      gzFile file = gzopen((scratch / "t.gz").c_str(), "wb0");
      gzwrite(file, text.data(), size);
      gzclose(file);
      const std::string bytes = scratch.read("t.gz");
      ASSERT_TRUE(all_text(scratch / "t.gz") == text) << size;
      ASSERT_TRUE(all_text(scratch.write("twice.gz", bytes + bytes)) == text + text) << size;
      for (const std::size_t cut : {1, 8, 9, 500}) {
        ASSERT_THAT(refusal([&] { all_text(scratch.write("cut.gz", bytes.substr(0, bytes.size() - cut))); }),
                    HasSubstr("cut short"))
            << size << " less " << cut;
      }
    }
  }
}

TEST(Numbers, AShortDecimalIsWhatTheCLibraryReads) {
  Random random(1, Purpose::kSynthetic);
  for (int round = 0; round < 20'000; ++round) {
    const std::string cell = fmt::format("{:.{}f}", random.uniform(0.0, 9000.0), round % 10);
    ASSERT_EQ(short_decimal(cell, '.'), std::strtod(cell.c_str(), nullptr)) << cell;
  }
  EXPECT_EQ(short_decimal("0,25", ','), 0.25);
  for (const char* other : {"", ".", "1.", "1.2.3", "1,5", "-1", "1e3", "1 000", "123456789012345678"})
    EXPECT_EQ(short_decimal(other, '.'), -1.0) << other;
}

TEST(RowSplitter, ARowIsSplitAlikeAtTheEndOfTheTextAndFarFromIt) {
  // Only far from the end is it taken eight bytes at a time.
  const std::vector<std::string> pieces = {"a",        "1",        ",", ",",    ";",     " ",   "\t",
                                           "\xC2\xA0", "\xC3\xA4", "!", "\x1A", "\"b\"", "\r\n"};
  Random random(2, Purpose::kSynthetic);
  for (int round = 0; round < 20'000; ++round) {
    std::string row;
    for (std::size_t count = 1 + random.below(4); count > 0; --count)
      row += pieces[random.below(pieces.size())];
    const std::string at_the_end = row + "\n";
    const std::string far_from_it = at_the_end + std::string(40, '\n');
    const char separator = ",;\t "[round % 4];
    RowSplitter plain(at_the_end, separator, true);
    RowSplitter fast(far_from_it, separator, true);
    while (plain.next()) {
      ASSERT_TRUE(fast.next()) << quote(row);
      ASSERT_EQ(fast.cells(), plain.cells()) << quote(row);
      ASSERT_EQ(fast.line(), plain.line()) << quote(row);
    }
    ASSERT_FALSE(fast.next()) << quote(row);
  }
}

TEST(Text, ShortTextsDifferByAnyOneLetter) {
  for (std::size_t size = 1; size < 14; ++size) {
    const std::string text(size, 'a');
    EXPECT_TRUE(same_short_text(text, std::string(text)));
    EXPECT_FALSE(same_short_text(text, text + "a"));
    for (std::size_t at = 0; at < size; ++at)
      EXPECT_FALSE(same_short_text(text, std::string(text).replace(at, 1, "b")));
  }
}

}  // namespace slpforge::testing
