#pragma once

#include <string>
#include <string_view>

namespace slpforge {

/// For UTF-8. An accented letter can be one character or two, and looks the same either way. Composed (NFC),
/// it is one.
std::string composed(std::string_view text);
std::string decomposed(std::string_view text);

/// The words of UTF-8 text, with a space after each: in lower case, without accents, and cut at punctuation
/// and where a capital follows two letters of which the last is small.
std::string plain_words(std::string_view text);

/// False, and nothing is changed, if ISO 8859-1 lacks one of the characters.
bool to_latin1(std::string& text);

}  // namespace slpforge
