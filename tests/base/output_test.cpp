#include "base/output.hpp"

#include "base/checksum.hpp"
#include "base/csv_writer.hpp"
#include "tables/table.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {

TEST(Output, AppearsOnlyWhenCommittedAndLeavesNothingElse) {
  const Scratch scratch;
  {
    const Output abandoned({scratch / "a.csv"});
    write_text(abandoned.draft(), "half");
  }
  EXPECT_THAT(scratch.names(), ElementsAre());
  {
    Output output({scratch / "a.csv"});
    write_text(output.draft(), "whole");
    EXPECT_FALSE(exists(scratch / "a.csv"));
    output.commit();
  }
  EXPECT_THAT(scratch.names(), ElementsAre("a.csv"));
  EXPECT_EQ(scratch.read("a.csv"), "whole");
}

TEST(Output, BadPlacesAreRefusedBeforeTheWork) {
  const Scratch scratch;
  const auto old = scratch.write("old.csv", "old");
  scratch.write("documents/letter.txt", "dear");
  EXPECT_THAT(refusal([&] { Output({old}); }), HasSubstr("`force`"));
  EXPECT_THAT(refusal([&] { Output({old, true, {}, {old}}); }), HasSubstr("also an input"));
  EXPECT_THAT(refusal([&] { Output({scratch / "no/such.csv"}); }), HasSubstr("does not exist"));
  EXPECT_THAT(refusal([&] { Output({scratch / "documents", true}); }), HasSubstr("not a plain file"));
  EXPECT_THAT(refusal([&] {
                Output({scratch / "documents", true, {"summary.json"}});
              }),
              HasSubstr("holds other files"));
  const Output first({scratch / "new.csv"});
  EXPECT_THAT(refusal([&] { Output({scratch / "new.csv"}); }), HasSubstr("another run"));
}

TEST(Output, ReplacingAFolderDropsOldResultsAndKeepsTheUsersFiles) {
  const Scratch scratch;
  scratch.write("model/summary.json", "old");
  scratch.write("model/groups/profiles.csv", "stale");
  scratch.write("model/notes.txt", "mine");
  Output output({scratch / "model/", true, {"summary.json", "groups"}});
  write_text(output.draft() / "summary.json", "new");
  output.commit();
  EXPECT_EQ(scratch.read("model/summary.json"), "new");
  EXPECT_EQ(scratch.read("model/notes.txt"), "mine");
  EXPECT_FALSE(exists(scratch / "model/groups"));
}

TEST(CsvWriter, TextStaysTextInASpreadsheetAndReadsBack) {
  const Scratch scratch;
  const std::vector<std::string> ids = {"=1+1", "+49",    "'=x",        "a,b",    "a;b", "say \"hi\"",
                                        "007",  "O'Hara", "two\nlines", "Müller", "#4"};
  CsvWriter file(scratch / "ids.csv", {"customer", "n"});
  for (const std::string& id : ids) file.text(id).integer(1).end_row();
  file.finish();
  EXPECT_THAT(scratch.read("ids.csv"), HasSubstr("\n'=1+1,1\n"));
  const Table table(scratch / "ids.csv", {{{"customer"}}, {{"n"}}});
  ASSERT_EQ(table.rows(), ids.size());
  for (std::size_t row = 0; row < ids.size(); ++row) EXPECT_EQ(table.text(row, 0), ids[row]);
}

TEST(Text, MessagesShowUsersTextSafely) {
  EXPECT_EQ(quote("a\x1b[2Jb"), "\"a\\x1b[2Jb\"");
  EXPECT_EQ(quote("M\xFCller"), "\"Müller\"");
  EXPECT_EQ(to_utf8("Zo\xEB Müller \x80 \xC3"), "Zoë Müller € Ã");
  EXPECT_EQ(with_commas(-1234567.891, 1), "-1,234,567.9");
}

TEST(Checksum, IsThatOfXxh128sum) {
  // The published test vector for no input.
  const Scratch scratch;
  // Threads share a file of several pieces.
  std::string text;
  for (int line = 0; line < 300'000; ++line) text += std::to_string(line);
  EXPECT_EQ(checksum_of_file(scratch.write("long", text)), checksum_of_text(text));
  EXPECT_EQ(checksum_of_file(scratch.write("empty", "")), "99aa06d3014798d86001c324468d497f");
}

}  // namespace slpforge::testing
