// Stores as users write them with h5py, in whatever chunks and filters.
#include <hdf5.h>

#include <cmath>

#include "store/joined_stores.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

constexpr H5Z_filter_t kCountingFilter = 400;
int unpacked_chunks = 0;

/// It leaves the bytes as they are.
std::size_t count_unpacking(unsigned flags, std::size_t, const unsigned*, std::size_t bytes, std::size_t*,
                            void**) {
  unpacked_chunks += (flags & H5Z_FLAG_REVERSE) != 0 ? 1 : 0;
  return bytes;
}

class OwnStore : public ::testing::Test {
 protected:
  static constexpr hsize_t kDays = 6;
  static constexpr hsize_t kCustomers = 700;
  static constexpr hsize_t kSlots = 24;

  OwnStore() {
    const H5Z_class2_t filter{H5Z_CLASS_T_VERS, kCountingFilter, 1, 1, "lzf", nullptr,
                              nullptr,          count_unpacking};
    H5Zregister(&filter);
    StoreWriter(path, plain_layout(kCustomers, kDays)).close();
  }

  static float value(hsize_t day, hsize_t customer, hsize_t slot) { return (day * 1000 + customer) * slot; }

  /// Replaces /kwh, and writes its first days. The fill value is HDF5's own, 0.
  void write(const std::vector<hsize_t>& chunk, bool is_packed, hsize_t days = kDays) const {
    const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
    H5Ldelete(file, "kwh", H5P_DEFAULT);
    const hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    if (!chunk.empty()) H5Pset_chunk(creation, 3, chunk.data());
    if (is_packed) H5Pset_filter(creation, kCountingFilter, H5Z_FLAG_OPTIONAL, 0, nullptr);
    const std::array<hsize_t, 3> shape = {kDays, kCustomers, kSlots};
    const hid_t space = H5Screate_simple(3, shape.data(), nullptr);
    const hid_t data = H5Dcreate2(file, "kwh", H5T_NATIVE_FLOAT, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    std::vector<float> kwh;
    for (hsize_t at = 0; at < days * kCustomers * kSlots; ++at)
      kwh.push_back(value(at / kSlots / kCustomers, at / kSlots % kCustomers, at % kSlots));
    const std::array<hsize_t, 3> corner{};
    const std::array<hsize_t, 3> written = {days, kCustomers, kSlots};
    if (days > 0) {
      H5Sselect_hyperslab(space, H5S_SELECT_SET, corner.data(), nullptr, written.data(), nullptr);
      H5Dwrite(data, H5T_NATIVE_FLOAT, H5Screate_simple(3, written.data(), nullptr), space, H5P_DEFAULT,
               kwh.data());
    }
    H5Pclose(creation);
    H5Dclose(data);
    H5Fclose(file);
  }

  /// The cells that are not their value on the first days, or not missing on the others, in two passes.
  [[nodiscard]] int wrong_cells(hsize_t days = kDays) const {
    const JoinedStores store({path});
    std::vector<float> tiles(store.layout().block_size());
    int wrong = 0;
    for (int read = 0; read < 2 * store.layout().blocks(); ++read) {
      const int block = read % store.layout().blocks();
      store.read_block(block, tiles);
      for (hsize_t at = 0; at < tiles.size(); ++at) {
        const hsize_t day = at / kLanes / kSlots;
        const hsize_t customer = block * kLanes + at % kLanes;
        const bool is_read = day < days && customer < kCustomers;
        wrong += (is_read ? tiles[at] == value(day, customer, at / kLanes % kSlots) : std::isnan(tiles[at]))
                     ? 0
                     : 1;
      }
    }
    return wrong;
  }

  Scratch scratch;
  std::filesystem::path path = scratch / "s.h5";
};

}  // namespace

TEST_F(OwnStore, ChunksThatWereNeverWrittenAreGapsAndWrittenZerosAreNot) {
  for (const std::vector<hsize_t>& chunk : std::vector<std::vector<hsize_t>>{
           {1, 700, 24}, {2, 64, 24}, {2, 50, 24}, {4, 100, 5}, {1, 300, 7}, {2, 1, 24}}) {
    for (const bool is_packed : {false, true}) {
      write(chunk, is_packed, 4);
      EXPECT_EQ(wrong_cells(4), 0) << chunk[1] << " " << is_packed;
    }
  }
  write({}, false, 0);
  EXPECT_EQ(wrong_cells(0), 0);
}

TEST_F(OwnStore, APackedChunkOfAllCustomersIsUnpackedOnce) {
  write({1, kCustomers, kSlots}, true);
  unpacked_chunks = 0;
  EXPECT_EQ(wrong_cells(), 0);
  EXPECT_EQ(unpacked_chunks, kDays);
}

TEST_F(OwnStore, WithoutATemporaryFolderItIsOnlySlower) {
  write({1, kCustomers, kSlots}, true);
  const std::string before = setting("TMPDIR", "/tmp");
  setenv("TMPDIR", (scratch / "missing").c_str(), 1);
  EXPECT_EQ(wrong_cells(), 0);
  setenv("TMPDIR", before.c_str(), 1);
}

TEST_F(OwnStore, AFilterThatIsMissingIsNamed) {
  write({2, 64, 24}, true);
  ASSERT_GE(H5Zunregister(kCountingFilter), 0);
  EXPECT_THAT(
      refusal([&] { std::ignore = wrong_cells(); }),
      AllOf(HasSubstr(R"(the filter "lzf" (number 400))"), HasSubstr("gzip"), Not(HasSubstr("damaged"))));
}

TEST_F(OwnStore, ANewerFormatIsNamed) {
  // The byte after the signature is the version of the file's first structure.
  std::string bytes = scratch.read("s.h5");
  bytes[8] = 9;
  scratch.write("s.h5", bytes);
  EXPECT_THAT(refusal([&] { std::ignore = wrong_cells(); }),
              AllOf(HasSubstr("newer format than HDF5"), HasSubstr("libver"), Not(HasSubstr("damaged"))));
}

}  // namespace slpforge::testing
