#pragma once

#include <pugixml.hpp>

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace slpforge {

/// Parses each element of one name in a document of any size on its own. Names are compared without their
/// prefix. `read(text)` appends the document's next piece, and is false at its end.
///
/// Refuses a document type, so there are no entities; elements over 64 deep; and one of this name over 256
/// MB.
void for_each_element(const std::function<bool(std::string&)>& read, std::string_view name,
                      const std::string& file,
                      const std::function<void(pugi::xml_node, std::int64_t line)>& visit);

std::string_view local_name(pugi::xml_node node);

/// The first child of this name, with any prefix.
pugi::xml_node child_named(pugi::xml_node parent, std::string_view name);

/// Calls `visit` for each child of this name, with any prefix.
template <class Visit>
void for_each_child(pugi::xml_node parent, std::string_view name, Visit visit) {
  for (const pugi::xml_node child : parent.children()) {
    if (local_name(child) == name) visit(child);
  }
}

/// All text directly in the element, which comments may have cut in pieces.
std::string text_in(pugi::xml_node node);

}  // namespace slpforge
