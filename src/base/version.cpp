#include "slpforge/version.hpp"

namespace slpforge {

std::string_view version() { return SLPFORGE_VERSION; }

}  // namespace slpforge
