#include "market/interchange.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <span>

#include "base/checksum.hpp"
#include "base/file.hpp"
#include "base/unicode.hpp"
#include "calendar/time_zone.hpp"
#include "tables/edifact.hpp"

namespace slpforge {
namespace {

/// CCYYMMDDHHMMSS in UTC.
std::string digits_of_time(Instant instant) {
  std::string text = format_utc(instant);
  std::erase_if(text, [](char c) { return c < '0' || c > '9'; });
  return text;
}

bool is_bdew_number(const std::string& id) { return id.starts_with("99"); }

/// Thirteen digits: a number of BDEW's, or one of GS1's with its check digit. Those from 98 are for gas.
bool is_market_id(const std::string& id) {
  if (id.size() != 13 || id.find_first_not_of("0123456789") != std::string::npos || id.starts_with("98"))
    return false;
  int sum = 0;
  for (std::size_t at = 0; at < id.size(); ++at) sum += (id[at] - '0') * (at % 2 == 0 ? 1 : 3);
  return is_bdew_number(id) || sum % 10 == 0;
}

}  // namespace

std::vector<std::string> faults_of(const Interchange& interchange, const std::vector<std::string>& names) {
  std::vector<std::string> faults;
  for (const auto& [option, id] :
       {std::pair("sender", interchange.sender), std::pair("receiver", interchange.receiver)}) {
    if (!is_market_id(id))
      faults.push_back(
          fmt::format("{} is no market id of the electricity sector. Pass `{}` with the 13 digits of a BDEW "
                      "or GS1 number.",
                      quote(id), option));
  }
  for (const std::string& name : names) {
    std::string bytes = name;
    const bool is_latin1 = to_latin1(bytes);
    if (is_latin1 && bytes.size() <= 3) continue;
    faults.push_back(
        fmt::format("The market allows a profile's name three characters of ISO 8859-1, and {} {}. Give the "
                    "profiles such names with the `groups` or `classes` of derive.",
                    quote(name), is_latin1 ? "has more" : "has others, so the file is in UTF-8 (UNOW)"));
    break;
  }
  if (interchange.version == MsconsVersion::k24c && interchange.created >= make_date(2026, 10, 1))
    faults.emplace_back(
        "Version 2.4c expired on 1 October 2026. Drop `mscons_version`, unless the receiver asks for it.");
  return faults;
}

std::string edifact_minute(Instant instant) { return digits_of_time(instant).substr(0, 12) + "?+00:303"; }

void InterchangeWriter::add_message(const UseCase& use_case, const std::string& name,
                                    const std::vector<std::string>& body) {
  const auto party = [](const std::string& id) {
    return escape_edifact(id) + (is_bdew_number(id) ? "::293" : "::9");
  };
  const std::vector<std::string> head = {
      fmt::format("RFF+Z13:{}", use_case.number),
      "NAD+MS+" + party(interchange_.sender),
      "NAD+MR+" + party(interchange_.receiver),
      "UNS+D",
      "NAD+DED",
      fmt::format("LOC+{}+{}", use_case.location, escape_edifact(name)),
      fmt::format("DTM+293:{}?+00:304", digits_of_time(interchange_.created))};
  messages_.push_back(
      {use_case.document, join(head, "'") + "'" + join(body, "'") + "'", head.size() + body.size()});
}

/// No two of a sender's files may share it, and a script can write several in a second.
std::string InterchangeWriter::reference() const {
  ContentChecksum content;
  for (const Message& message : messages_) content.add(message.text);
  std::string text = digits_of_time(interchange_.created).substr(2, 6) + content.text().substr(0, 8);
  for (char& c : text) c = c >= 'a' ? static_cast<char>(c - 'a' + 'A') : c;
  return text;
}

std::string InterchangeWriter::write(const std::filesystem::path& path) const {
  const auto party = [](const std::string& id) {
    return escape_edifact(id) + (is_bdew_number(id) ? ":500" : ":14");
  };
  const std::string own = reference();
  const std::string time = digits_of_time(interchange_.created);
  std::string text = fmt::format("+{}+{}+{}:{}+{}++TL'", party(interchange_.sender),
                                 party(interchange_.receiver), time.substr(2, 6), time.substr(8, 4), own);
  int number = 0;
  for (const Message& message : messages_) {
    text += fmt::format("UNH+{0}+MSCONS:D:04B:UN:{1}'BGM+{2}+{3}-{0}+9'DTM+137:{4}'{5}UNT+{6}+{0}'", ++number,
                        name_of(interchange_.version), message.document, own,
                        edifact_minute(interchange_.created), message.text, message.segments + 4);
  }
  const bool is_latin1 = to_latin1(text);
  write_text(path,
             fmt::format("UNA:+.? 'UNB+{}{}UNZ+{}+{}'", is_latin1 ? "UNOC:3" : "UNOW:4", text, number, own));
  return fmt::format("MSCONS_TL_{}_{}_{}_{}.txt", interchange_.sender, interchange_.receiver,
                     time.substr(0, 8), own);
}

}  // namespace slpforge
