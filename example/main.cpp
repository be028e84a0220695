#include <iostream>
#include <slpforge/slpforge.hpp>

int main() {
  using namespace std::chrono;
  slpforge::MeterReadings readings{"UTC", "DE", 2023y / 1 / 1, 60, {}, {}};
  for (int customer = 0; customer < 20; ++customer) readings.customers.push_back(std::to_string(customer));
  for (int day = 0; day < 365; ++day) {
    for (int customer = 0; customer < 20; ++customer) {
      const int peak = customer < 12 ? 19 : 11;  // Homes, and then shops.
      for (int hour = 0; hour < 24; ++hour) readings.kwh.push_back(hour == peak ? 2.0F : 0.5F);
    }
  }

  const slpforge::DerivedModel model =
      slpforge::derive_profiles(readings, {.day_types = {1}, .profiles = {2}});
  model.save("model", true);
  const std::string profile = model.profile_of("15");
  const auto day = model.forecast(profile, 13.5 * 365, 2025y / 3 / 3, 2025y / 3 / 3);
  std::cout << "Customer 15 has " << profile << ", and uses " << day[11].kwh << " kWh from 11:00.\n";
}
