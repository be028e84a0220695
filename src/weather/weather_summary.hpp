// What weather files were taken to be, for info.
#pragma once

#include <span>
#include <string>

#include "base/json.hpp"
#include "weather/weather.hpp"

namespace slpforge {

Json summarise(std::span<const WeatherFile> files, const Weather& weather);
std::string describe_in_words(std::span<const WeatherFile> files, const Weather& weather);

}  // namespace slpforge
