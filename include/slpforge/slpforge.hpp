// All of the library's interface.
#pragma once

#include "slpforge/derive.hpp"
#include "slpforge/error.hpp"
#include "slpforge/profile_model.hpp"
#include "slpforge/version.hpp"
