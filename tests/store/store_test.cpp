#include "store/store.hpp"

#include <hdf5.h>

#include <bit>

#include <cmath>

#include "base/checksum.hpp"
#include "base/file.hpp"
#include "base/random.hpp"
#include "store/census.hpp"
#include "store/joined_stores.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

std::filesystem::path save(const std::filesystem::path& path, const Layout& layout,
                           const std::function<double(int, Date, int)>& kwh) {
  StoreWriter writer(path, layout);
  writer.write(0, layout.customer_count(), readings_from(layout, kwh));
  writer.close();
  return path;
}

Census census_of(const Source& source) {
  Progress silent;
  return take_census(source, silent);
}

/// As h5py writes one: ids of variable length, and no chunks, checksums or second passes.
void write_as_h5py(const std::filesystem::path& path, int version, const std::vector<const char*>& ids,
                   const std::vector<double>& kwh) {
  const hid_t file = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t text = H5Tcopy(H5T_C_S1);
  H5Tset_size(text, H5T_VARIABLE);
  const hid_t one = H5Screate(H5S_SCALAR);
  const auto set = [&](const char* name, hid_t type, const void* value) {
    const hid_t attribute = H5Acreate2(file, name, type, one, H5P_DEFAULT, H5P_DEFAULT);
    H5Awrite(attribute, type, value);
    H5Aclose(attribute);
  };
  set("format_version", H5T_NATIVE_INT, &version);
  for (const auto& [name, value] :
       {std::pair{"timezone", "Europe/Berlin"}, {"region", ""}, {"first_date", "2023-10-29"}})
    set(name, text, &value);
  const auto put = [&](const char* name, hid_t type, const std::vector<hsize_t>& shape, const void* values) {
    const hid_t data =
        H5Dcreate2(file, name, type, H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr),
                   H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(data, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
    H5Dclose(data);
  };
  put("customers", text, {ids.size()}, ids.data());
  put("kwh", H5T_NATIVE_DOUBLE, {1, kwh.size() / 24, 24}, kwh.data());
  H5Fclose(file);
}

}  // namespace

TEST(Store, UsersOwnFileWithOnlyTheRequiredPartsIsValid) {
  const Scratch scratch;
  write_as_h5py(scratch / "own.h5", 1, {"007", "b"}, std::vector<double>(48, 0.5));
  const JoinedStores store({scratch / "own.h5"});
  EXPECT_THAT(store.layout().customers, ElementsAre("007", "b"));
  const Census census = census_of(store);
  EXPECT_EQ(census.readings, 48);
  EXPECT_EQ(census.total_kwh, 24.0);
  EXPECT_EQ(format_utc(*census.first_start), "2023-10-28T22:00:00Z");
}

TEST(Store, BadFilesAreRefusedByName) {
  const Scratch scratch;
  const auto open = [&] { return refusal([&] { census_of(JoinedStores({scratch / "s.h5"})); }); };
  const std::vector<double> ones(48, 1.0);
  write_as_h5py(scratch / "s.h5", kStoreFormatVersion + 1, {"a", "b"}, ones);
  EXPECT_THAT(open(), AllOf(HasSubstr("s.h5"), HasSubstr("newer")));
  write_as_h5py(scratch / "s.h5", 1, {"a"}, ones);
  EXPECT_THAT(open(), HasSubstr("has 1 ids, but /kwh has 2"));
  write_as_h5py(scratch / "s.h5", 1, {"a", "a"}, ones);
  EXPECT_THAT(open(), HasSubstr("twice"));
  write_as_h5py(scratch / "s.h5", 1, {"a", "b"}, std::vector<double>(48, INFINITY));
  EXPECT_THAT(open(), HasSubstr("\"a\" has a reading of inf kWh on 2023-10-29"));
  scratch.write("s.h5", "timestamp,kwh\n");
  EXPECT_THAT(open(), HasSubstr("slpforge import"));

  std::string bytes = read_text(save(scratch / "s.h5", plain_layout(60, 30), planted_kwh));
  scratch.write("s.h5", bytes.substr(0, bytes.size() / 2));
  EXPECT_THAT(open(), HasSubstr("damaged"));
  bytes[bytes.size() / 2] ^= 1;
  scratch.write("s.h5", bytes);
  EXPECT_THAT(open(), HasSubstr("damaged"));
}

TEST(Store, JoinMatchesCustomersAndDatesAndTheLaterValueWins) {
  const Scratch scratch;
  Layout later = plain_layout(2, 2, make_date(2023, 1, 2));
  later.customers = {"new", "c69"};
  const JoinedStores joined(
      {save(scratch / "a.h5", plain_layout(70, 2), [](int, Date, int) { return 1.0; }),
       save(scratch / "b.h5", later, [](int, Date, int slot) { return slot == 0 ? kMissing : 2.0; })});
  EXPECT_EQ(joined.layout().customers.back(), "new");
  EXPECT_EQ(joined.layout().days, 3);
  const Census census = census_of(joined);
  EXPECT_EQ(census.customers[69].kwh, 24 + (1 + 46) + 46);
  EXPECT_EQ(census.customers[69].gaps, 1);
  EXPECT_EQ(census.customers[70].kwh, 92);
  EXPECT_EQ(census.dates[2].readings, 46);

  save(scratch / "c.h5", plain_layout(1, 1, make_date(2023, 1, 1), 48), planted_kwh);
  EXPECT_THAT(refusal([&] {
                JoinedStores({scratch / "a.h5", scratch / "c.h5"});
              }),
              HasSubstr("`slot_minutes`"));
}

TEST(LittleTest, TwoSlotsReduceToAComparisonOfMeans) {
  // With gaps in one of two variables, the statistic is n SSB / SST of the other: 6 * 12 / 17.5.
  Matrix<float> rows;
  for (const auto& row : {std::array{1.0F, 2.0F}, {2, 1}, {3, 4}, {4, 2}, {5, kMissing}, {6, kMissing}})
    rows.append(row);
  const LittleTest test = little_test(rows).value();
  EXPECT_NEAR(test.chi_squared, 4.11429, 2e-3);
  EXPECT_EQ(test.degrees_of_freedom, 1);
  EXPECT_NEAR(test.p_value, std::erfc(std::sqrt(4.11429 / 2)), 1e-4);
}

TEST(LittleTest, TellsRandomGapsFromGapsAtHighLoad) {
  const auto p_value = [](bool at_high_load) {
    Random random(3, Purpose::kSynthetic);
    Matrix<float> rows(2000, 4);
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      const double level = random.normal();
      for (float& value : rows.row(row)) value = static_cast<float>(5.0 + level + random.normal());
      if ((at_high_load ? level : random.normal()) > 1.0) rows(row, random.below(4)) = kMissing;
    }
    return little_test(rows).value().p_value;
  };
  EXPECT_GT(p_value(false), 0.01);
  EXPECT_LT(p_value(true), 1e-9);
}

TEST(Store, OurChecksumOfAChunkIsThatOfHdf5) {
  const Scratch scratch;
  std::vector<float> mixed(64 * 16 * 24 + 5);
  for (std::size_t at = 0; at < mixed.size(); ++at) mixed[at] = at % 24 == 2 ? NAN : -1.0F / (1.0F + at);
  // The last three have sums of 0, or of the modulus.
  const float all_ones = std::bit_cast<float>(0xFFFFFFFFU);
  for (const std::vector<float>& values : {mixed,
                                           {1.5F, 2.5F, 0.0F},
                                           std::vector(40, 0.0F),
                                           std::vector(40, all_ones),
                                           {std::bit_cast<float>(0xFF0000FFU)}}) {
    const hid_t file = H5Fcreate((scratch / "f.h5").c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    const hsize_t size = values.size();
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_chunk(creation, 1, &size);
    H5Pset_fletcher32(creation);
    const hid_t data = H5Dcreate2(file, "x", H5T_NATIVE_FLOAT, H5Screate_simple(1, &size, nullptr),
                                  H5P_DEFAULT, creation, H5P_DEFAULT);
    H5Dwrite(data, H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data());
    H5Dflush(data);
    std::vector<std::array<std::byte, 4>> chunk(size + 1);
    const hsize_t corner = 0;
    std::uint32_t filters = 0;
    ASSERT_GE(H5Dread_chunk(data, H5P_DEFAULT, &corner, &filters, chunk.data()), 0);
    H5Dclose(data);
    H5Fclose(file);
    EXPECT_EQ(fletcher32(values), chunk.back()) << size;
  }
}

}  // namespace slpforge::testing
