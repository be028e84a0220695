#include "market/book.hpp"

#include "tables/archive.hpp"
#include "tables/xml_stream.hpp"

namespace slpforge {
namespace {

/// libxlsxwriter does not notice when a full disk cuts its temporary files short, and packs what is there.
bool has_whole_parts(const std::filesystem::path& path) {
  try {
    for (Archive book(path, ""); book.next();) {
      std::string part;
      book.read_all([&](std::string_view piece) { part += piece; });
      if (!is_well_formed(part)) return false;
    }
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

void Book::close() {
  check(workbook_close(book_.release()));
  if (!has_whole_parts(path_)) throw RunError(name_ + ": cannot be written whole. Is the disk full?");
}

}  // namespace slpforge
