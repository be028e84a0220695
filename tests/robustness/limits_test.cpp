// Input past a stated limit is refused in little memory, and no input reaches another file.
#include <zlib.h>

#include <string>

#include "tables/archive.hpp"
#include "tests/cli/program.hpp"

namespace slpforge::testing {
namespace {

class Limits : public Program {
 protected:
  /// The refusal of an import that may take 300 MB.
  std::string refusal_of(const std::string& file, const std::string& bytes) {
    scratch.write(file, bytes);
#ifdef __SANITIZE_ADDRESS__
    const std::string small_memory;  // The sanitizer reserves terabytes.
#else
    const std::string small_memory = "prlimit --data=300000000";
#endif
    std::string text = refused("import " + file + " -o out.h5 --timezone UTC --threads 1", small_memory);
    EXPECT_THAT(text, HasSubstr(file));
    return text;
  }

  /// Gzip members may follow each other, so this can be repeated.
  std::string gzipped(const std::string& text) {
    gzFile file = gzopen((scratch / "member.gz").c_str(), "wb");
    gzwrite(file, text.data(), text.size());
    gzclose(file);
    return scratch.read("member.gz");
  }

  static std::string repeated(const std::string& text, std::size_t count) {
    std::string all;
    while (count-- > 0) all += text;
    return all;
  }

  static inline const std::string kTwoRows = "time,a\n2013-01-01 00:00,1\n2013-01-01 01:00,2\n";
};

TEST_F(Limits, LongLinesAndManyColumns) {
  EXPECT_THAT(refusal_of("long.csv", kTwoRows + std::string(40 << 20, '7')),
              AllOf(HasSubstr("line 4"), HasSubstr("16 MB")));
  EXPECT_THAT(refusal_of("wide.csv", "time" + repeated(",a", 1'000'001) + "\n"),
              HasSubstr("1,000,000 columns"));
  EXPECT_THAT(refusal_of("id.csv", "time,customer,kwh\n2013-01-01 00:00," + std::string(300, 'x') + ",1\n"),
              HasSubstr("256 bytes"));
  EXPECT_THAT(refusal_of("long.edi", "UNB+" + std::string(1 << 20, '+')), HasSubstr("64 kB"));
}

TEST_F(Limits, AMistypedYearIsNamed) {
  const std::string more = "2013-01-01 02:00,3\n";
  EXPECT_THAT(refusal_of("m.csv", kTwoRows + more + "2103-01-01 03:00,1\n"), HasSubstr("line 5: 2103-01-01"));
  EXPECT_THAT(refusal_of("m.csv", kTwoRows + "1973-01-01 03:00,1\n" + more), HasSubstr("line 4: 1973-01-01"));
  EXPECT_THAT(refusal_of("m.csv", kTwoRows + "0013-01-01 03:00,1\n"),
              AllOf(HasSubstr("line 4"), HasSubstr("the year 13")));

  json("synth -o right.h5 --customers 6 --days 3 --from 2013-01-01");
  json("synth -o wrong.h5 --customers 6 --days 3 --from 2103-01-04");
  EXPECT_THAT(refused("derive right.h5 wrong.h5 -o out"),
              AllOf(HasSubstr("wrong.h5"), HasSubstr("2103-01-06")));
  json("update u.h5 right.h5 -o model");
  json("track right.h5 --state t.h5 -o tracked");
  EXPECT_THAT(refused("update u.h5 wrong.h5 -o out"), HasSubstr("2103-01-04"));
  EXPECT_THAT(refused("track wrong.h5 --state t.h5 -o out"), HasSubstr("2103-01-04"));
}

TEST_F(Limits, ABombIsRefusedWhereItStarts) {
  // The stream breaks off after 100 MB. The file's size would allow for 600, so only what was read can show
  // the bomb.
  const std::string padding = std::string(1 << 20, ' ') + "\n";
  const std::string rows = gzipped(kTwoRows + repeated("2013-01-01 02:00,3\n", 60'000));
  EXPECT_THAT(
      refusal_of("bomb.gz", rows + repeated(gzipped(padding), 100) + "\x1F\x8B" + std::string(2 << 20, 'x')),
      HasSubstr("300 times"));
  EXPECT_THAT(refusal_of("bomb.zip", zip_of({{"m.csv", kTwoRows + repeated(padding, 70)}})),
              HasSubstr("300 times"));

  // Each of the inner archives keeps to the limit.
  const std::string inner = zip_of({{"m.csv", kTwoRows + repeated(padding, 25)}});
  EXPECT_THAT(refusal_of("nested.zip", zip_of({{"a.zip", inner}, {"b.zip", inner}, {"c.zip", inner}})),
              HasSubstr("300 times"));
  std::string deep = kTwoRows;
  for (int depth = 0; depth < 5; ++depth) deep = zip_of({{"in.zip", deep}});
  EXPECT_THAT(refusal_of("deep.zip", deep), HasSubstr("more than 4 deep"));
}

TEST_F(Limits, XmlHasNoEntitiesAndLittleDepth) {
  EXPECT_THAT(refusal_of("deep.xml", repeated("<a>", 1'000'000)), HasSubstr("64 deep"));
  const std::string secret = scratch.write("secret.txt", "hidden words");
  const std::string entity = "<!DOCTYPE x [<!ENTITY e SYSTEM \"file://" + secret + "\">]>";
  for (const std::string& text :
       {refusal_of("entity.xml", entity + "<feed><entry>&e;</entry></feed>"),
        refusal_of("entity.xlsx", zip_of({{"xl/workbook.xml", entity + "<workbook>&e;</workbook>"}}))})
    EXPECT_THAT(text, AllOf(HasSubstr("entities"), Not(HasSubstr("hidden words"))));
}

TEST_F(Limits, APathInAnArchiveIsOnlyAName) {
  const std::string own = scratch.write("own.csv", "mine");
  scratch.write("m.zip", zip_of({{"../own.csv", kTwoRows}, {"../../own.csv", kTwoRows}, {own, kTwoRows}}));
  EXPECT_EQ(json("import m.zip -o out.h5 --timezone UTC")["readings"], 2);
  EXPECT_EQ(scratch.read("own.csv"), "mine");
  EXPECT_THAT(scratch.names(), ElementsAre("m.zip", "out.h5", "own.csv"));
}

}  // namespace
}  // namespace slpforge::testing
