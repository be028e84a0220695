// Weather files as people have them.
#include "weather/weather_file.hpp"

#include <cmath>
#include <functional>
#include <numbers>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "calendar/time_zone.hpp"
#include "tests/support/support.hpp"
#include "weather/weather.hpp"

namespace slpforge::testing {
namespace {

using std::chrono::hours;
using std::chrono::minutes;

class WeatherFiles : public ::testing::Test {
 protected:
  WeatherFile file(const std::string& text, const WeatherReading& reading = {"Europe/Berlin"}) {
    return read_weather_file(scratch.write(fmt::format("w{}.csv", ++files_), text), reading);
  }
  ZoneWeather joined(const std::vector<std::string>& texts,
                     const WeatherReading& reading = {"Europe/Berlin"}) {
    std::vector<WeatherFile> files;
    files.reserve(texts.size());
    for (const std::string& text : texts) files.push_back(file(text, reading));
    return join_weather(files).zones.at(0);
  }
  std::string complaint(const std::vector<std::string>& texts) {
    return refusal([&] { joined(texts); });
  }

  /// A row for each hour from the start of 2023, in UTC.
  static std::string hourly(const std::string& header, int count, const std::function<double(int)>& value,
                            int first = 0) {
    std::string text = header + "\n";
    for (int hour = first; hour < first + count; ++hour) {
      if (!std::isnan(value(hour)))
        text += fmt::format("{},{}\n", format_utc(kStart + hours(hour)), value(hour));
    }
    return text;
  }
  /// In whole tenths. It peaks at half past two in the afternoon, in UTC.
  static double mild(int hour) {
    return std::round(100.0 - 80.0 * std::cos(2.0 * std::numbers::pi * hour / 8760.0) +
                      50.0 * std::cos(2.0 * std::numbers::pi * (hour % 24 - 14) / 24.0)) /
           10.0;
  }

  static inline const Instant kStart = make_date(2023, 1, 1);
  Scratch scratch;

 private:
  int files_ = 0;
};

TEST_F(WeatherFiles, EveryUnitGivesTheSameWeatherWhetherOrNotItIsNamed) {
  const std::vector<double> expected = joined({hourly("timestamp,temperature", 8760, mild)}).celsius.values;
  EXPECT_DOUBLE_EQ(expected.at(14), 7.0);
  const std::vector<std::pair<std::string, std::function<double(int)>>> units = {
      {"Air temp (°F)", [](int hour) { return mild(hour) * 1.8 + 32.0; }},
      {"t2m [K]", [](int hour) { return mild(hour) + 273.15; }},
      {"Temperatur (0.1 °C)", [](int hour) { return std::round(mild(hour) * 10.0); }}};
  for (const auto& [name, value] : units) {
    for (const std::string& column : {name, std::string("temperature")}) {
      EXPECT_THAT(joined({hourly("time," + column, 8760, value)}).celsius.values,
                  Pointwise(DoubleNear(1e-9), expected))
          << name;
    }
  }
}

TEST_F(WeatherFiles, AnOpenUnitAndImpossibleValuesAreRefused) {
  const std::string warm = hourly("timestamp,temperature", 48, [](int hour) { return 70 + hour % 9; });
  EXPECT_THAT(complaint({warm}), AllOf(HasSubstr("fahrenheit or tenths"), HasSubstr("`weather_unit`")));
  EXPECT_DOUBLE_EQ(joined({warm}, {"UTC", "", TemperatureUnit::kTenths}).celsius.values[0], 7.0);
  EXPECT_THAT(complaint({hourly("timestamp,temperature", 48, [](int) { return 1013.2; })}),
              HasSubstr("cannot be the air's temperature"));
  EXPECT_THAT(
      complaint({hourly("timestamp,temperature", 48, [](int hour) { return hour == 5 ? 125.0 : 12.5; })}),
      HasSubstr("line 7: 125"));
  EXPECT_THAT(complaint({hourly("timestamp,dew point", 48, mild)}), HasSubstr("no column is a temperature"));
  EXPECT_THAT(complaint({"date,Temp Bonn,Temp Kiel\n2023-01-01,1,2\n"}),
              HasSubstr("both \"Temp Bonn\" and \"Temp Kiel\""));
}

TEST_F(WeatherFiles, ColumnsAreFoundByTheirMeaning) {
  const ZoneWeather spreadsheet =
      joined({"Wetterstation Nord\n\nDatum;Uhrzeit;Taupunkt;Lufttemperatur;Globalstrahlung (J/cm²)\n"
              "15.07.2023;12:00;9,0;21,5;180\n15.07.2023;13:00;9,5;22,5;216\n"});
  EXPECT_EQ(spreadsheet.celsius.start, make_date(2023, 7, 15) + hours(10));
  EXPECT_THAT(spreadsheet.celsius.values, ElementsAre(21.5, 22.5));
  EXPECT_THAT(spreadsheet.irradiance.values, Pointwise(DoubleNear(1e-9), {500.0, 600.0}));

  const ZoneWeather serial = joined({"time,temperature\n44927,1\n44927.0416667,2\n"}, {"UTC"});
  EXPECT_EQ(serial.celsius.start, kStart);
  EXPECT_THAT(serial.celsius.values, ElementsAre(1, 2));

  const ZoneWeather extremes =
      joined({"Year,Month,Day,Max Temp (°C),Min Temp (°C)\n2023,1,1,8,2\n2023,1,2,12,2\n"}, {"UTC"});
  EXPECT_TRUE(extremes.celsius.is_daily);
  EXPECT_NEAR(extremes.celsius.at(kStart + hours(24)), 6.0, 1e-9);
}

TEST_F(WeatherFiles, FinerValuesAreAveragedAndSpotReadingsLieAtTheirStamps) {
  EXPECT_THAT(joined({"timestamp,temperature\n2023-01-01T00:00Z,1\n2023-01-01T00:30Z,2\n2023-01-01T01:00Z,"
                      "4\n2023-01-01T01:30Z,8\n"})
                  .celsius.values,
              ElementsAre(1.5, 6.0));
  const ZoneWeather station =
      joined({"STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\r\n  7;2023010100;  3;  2.0; 80.0;eor\r\n"
              "  7;2023010101;  3;  4.0; 80.0;eor\r\n  7;2023010102;  3;  8.0; -999;eor\r\n"});
  EXPECT_DOUBLE_EQ(station.celsius.at(kStart + minutes(30)), 3.0);
  EXPECT_DOUBLE_EQ(station.celsius.at(kStart + minutes(90)), 6.0);
}

TEST_F(WeatherFiles, ServicesKeepTheirOwnClocksAndMarks) {
  const auto first = [&](const std::string& text, const std::string& zone) {
    return file(text, {zone}).zones.begin()->second.celsius;
  };
  // One offset holds for the whole file, though Berlin has summer time in July.
  EXPECT_EQ(first("latitude,longitude,utc_offset_seconds,timezone\n52.5,13.4,3600,Europe/"
                  "Berlin\n\ntime,temperature_2m (°C)\n"
                  "2023-07-01T12:00,20\n2023-07-01T13:00,21\n",
                  "Europe/Berlin")[0]
                .time,
            make_date(2023, 7, 1) + hours(11));
  // Standard time all year, and Fahrenheit. The bars are text, though most rows have them.
  const std::vector<Observation> airport = first(
      "STATION,DATE,HourlyDryBulbTemperature,HourlyPresentWeatherType\n7,2023-07-01T12:00:00,50,RA |RA |\n"
      "7,2023-07-01T13:00:00,90s,RA |RA |\n7,2023-07-01T14:00:00,59,RA |RA |\n",
      "America/New_York");
  ASSERT_EQ(airport.size(), 2U);
  EXPECT_EQ(airport[0].time, make_date(2023, 7, 1) + hours(17));
  EXPECT_DOUBLE_EQ(airport[1].value, 15.0);
  const std::vector<Observation> coded = first(
      "STATION,DATE,REPORT_TYPE,TMP\n7,2023-07-01T12:00:00,FM-15,\"-0123,1\"\n7,2023-07-01T13:00:00,FM-15,\"+"
      "0400,3\"\n"
      "7,2023-07-01T14:00:00,FM-15,\"+9999,9\"\n",
      "America/New_York");
  ASSERT_EQ(coded.size(), 1U);
  EXPECT_EQ(coded[0].time, make_date(2023, 7, 1) + hours(12));
  EXPECT_DOUBLE_EQ(coded[0].value, -12.3);
}

TEST_F(WeatherFiles, TheRepeatedHourOfALocalClockIsTwoHours) {
  const HourlySeries night = joined({"time,temperature\n2023-10-29 01:00,1\n2023-10-29 02:00,2\n2023-10-29 "
                                     "02:00,3\n2023-10-29 03:00,4\n"})
                                 .celsius;
  EXPECT_EQ(night.start, make_date(2023, 10, 28) + hours(23));
  EXPECT_THAT(night.values, ElementsAre(1, 2, 3, 4));
}

TEST_F(WeatherFiles, YearsAndQuantitiesAreJoinedAndTwoStationsAreNot) {
  const std::string january = hourly("timestamp,temperature", 744, mild);
  const ZoneWeather all = joined({hourly("timestamp,temperature", 700, mild, 720),
                                  hourly("timestamp,GHI", 1420, [](int) { return 80; }), january});
  EXPECT_EQ(all.celsius.values, joined({hourly("timestamp,temperature", 1420, mild)}).celsius.values);
  EXPECT_EQ(all.irradiance.values, std::vector(1420, 80.0));
  EXPECT_THAT(
      complaint({january, hourly("timestamp,temperature", 744, [](int hour) { return mild(hour) + 3.0; })}),
      HasSubstr("different values for the same time"));
}

TEST_F(WeatherFiles, ShortGapsAreBridgedAndCounted) {
  const auto value = [](int hour) -> double {
    if (hour == 5 || hour == 6) return -999.0;
    return (hour >= 48 && hour < 72) || (hour >= 200 && hour < 300) ? NAN : hour % 24;
  };
  const HourlySeries series = joined({hourly("timestamp,temperature", 400, value)}).celsius;
  EXPECT_EQ(series.bridged_hours, 2 + 24);
  EXPECT_EQ(series.missing_hours(), 100);
  EXPECT_DOUBLE_EQ(series.values[6], 6.0);
  EXPECT_DOUBLE_EQ(series.values[48 + 20], 20.0) << "A missing day keeps the daily cycle.";
}

TEST_F(WeatherFiles, AShiftAgainstTheSunIsFound) {
  const auto shift = [&](int by, double longitude) {
    return shift_against_sun(
        joined({hourly("timestamp,temperature", 720, [&](int hour) { return mild(hour + 24 - by); })}),
        {50.0, longitude});
  };
  EXPECT_FALSE(shift(0, 0.0));
  EXPECT_NEAR(shift(5, 0.0).value(), 5.0, 0.1);
  EXPECT_FALSE(shift(5, -75.0)) << "There the sun is five hours later.";
}

TEST_F(WeatherFiles, TheServicesDownloadsHaveTheirCheckValues) {
  SKIP_WITHOUT_SHARED_DATA();
  struct Check {
    const char* name;
    const char* zone;
    const char* first;
    std::size_t count;
    double celsius;
  };
  for (const Check& check :
       {Check{"produkt_tu_stunde_00044.txt", "Europe/Berlin", "2020-06-10T00:00", 157, 17.931},
        {"produkt_klima_tag_03126.txt", "UTC", "2025-11-08T12:00", 10, 7.770},
        {"noaa_isd.csv", "Asia/Riyadh", "2023-05-10T00:00", 125, 30.897},
        {"noaa_lcd_v1.csv", "America/New_York", "2020-01-01T05:52", 120, 10.935},
        {"noaa_lcd_v2.csv", "America/Chicago", "2023-01-01T06:00", 135, 1.087},
        {"open_meteo.csv", "UTC", "2020-05-14T18:30", 72, 30.735},
        {"meteostat.csv", "Europe/Berlin", "2025-01-01T00:00", 72, 3.724},
        {"richmond.epw", "UTC", "1955-01-29T06:00", 144, -5.045}}) {
    SCOPED_TRACE(check.name);
    const std::vector<Observation> read =
        read_weather_file(shared_file("formats/weather") / check.name, {check.zone}).zones.at("").celsius;
    ASSERT_EQ(read.size(), check.count);
    EXPECT_THAT(format_utc(read[0].time), HasSubstr(check.first));
    double sum = 0.0;
    for (const Observation& one : read) sum += one.value;
    EXPECT_NEAR(sum / static_cast<double>(read.size()), check.celsius, 6e-4);
  }
}

}  // namespace
}  // namespace slpforge::testing
