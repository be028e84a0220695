// Stores and states that are damaged or malformed are refused by name, and never misread.
#include <hdf5.h>

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "base/file.hpp"
#include "store/store.hpp"
#include "tests/cli/program.hpp"
#include "tracking/track_state.hpp"
#include "updates/update_state.hpp"

namespace slpforge::testing {
namespace {

/// Changes an HDF5 file as another program would, so that its checksums still hold.
class Tampering {
 public:
  explicit Tampering(const std::filesystem::path& path)
      : file_(H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT)) {}
  Tampering(const Tampering&) = delete;
  Tampering& operator=(const Tampering&) = delete;
  ~Tampering() { H5Fclose(file_); }

  /// Removes a dataset, and returns the file.
  hid_t without(const std::string& name) const {
    H5Ldelete(file_, name.c_str(), H5P_DEFAULT);
    return file_;
  }

  /// Nothing is written to the new dataset, so it may have any size.
  void replace(const std::string& name, hid_t type, const std::vector<hsize_t>& shape,
               hid_t creation = H5P_DEFAULT) const {
    const hid_t space = H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr);
    EXPECT_GE(
        H5Dclose(H5Dcreate2(without(name), name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT)),
        0);
  }

  void set_version(int version) const {
    const hid_t attribute = H5Aopen(file_, "format_version", H5P_DEFAULT);
    H5Awrite(attribute, H5T_NATIVE_INT, &version);
    H5Aclose(attribute);
  }

 private:
  hid_t file_;
};

struct Hdf5Kind {
  std::string name;
  /// What writes it from s.h5, and what reads it. The file is f.h5.
  std::string maker;
  std::string user;
  /// One of its datasets of floats.
  std::string floats;
  /// Reads a file whole, and writes it again.
  void (*copy)(const std::filesystem::path& from, const std::filesystem::path& to);
};

void copy_store(const std::filesystem::path& from, const std::filesystem::path& to) {
  const StoreReader store(from);
  const Layout& layout = store.layout();
  std::vector<float> kwh(layout.customers.size() * layout.layers() * layout.clock.slots);
  store.read(layout, 0, layout.customer_count(), kwh);
  StoreWriter writer(to, layout);
  writer.write(0, layout.customer_count(), kwh);
  writer.close();
}

const std::string kTinySynth = "synth --customers 2 --days 2 --from 2023-10-28 --slot-minutes 60 -o ";

class DamagedHdf5 : public Program, public ::testing::WithParamInterface<Hdf5Kind> {
 protected:
  void SetUp() override {
    json(kTinySynth + "s.h5");
    json(GetParam().maker);
    sound = scratch.read("f.h5");
  }

  /// The program's message on the file as it is, which must stay so. The sound file is then put back.
  std::string message() {
    const std::string bytes = scratch.read("f.h5");
    std::string text = refused(GetParam().user);
    EXPECT_THAT(text, ::testing::StartsWith("slpforge: f.h5: "));
    EXPECT_TRUE(scratch.read("f.h5") == bytes);
    scratch.write("f.h5", sound);
    return text;
  }

  std::string sound;
};

TEST_P(DamagedHdf5, AFlippedByteIsRefusedUnlessItIsPadding) {
  // HDF5 would hang or crash on some flips in a heap of text, which has this mark and no checksum.
  ASSERT_THAT(sound, Not(HasSubstr("GCOL")));
  int refusals = 0;
  for (std::size_t at = 0; at < sound.size(); at += 13) {
    std::string bytes = sound;
    bytes[at] = static_cast<char>(bytes[at] ^ (1 << at % 8));
    const std::string text =
        refusal([&] { GetParam().copy(scratch.write("f.h5", bytes), scratch / "copy.h5"); });
    ASSERT_TRUE(text == "accepted" ? scratch.read("copy.h5") == sound
                                   : text.find("f.h5") != std::string::npos)
        << at << ": " << text;
    if (text != "accepted" && refusals++ % 100 == 0) message();
  }
  EXPECT_GT(refusals, 100);
}

TEST_P(DamagedHdf5, AFileThatIsCutShortIsRefused) {
  for (const std::size_t size : {std::size_t{0}, std::size_t{9}, sound.size() / 3, sound.size() - 1}) {
    scratch.write("f.h5", sound.substr(0, size));
    message();
  }
}

TEST_P(DamagedHdf5, AWrongShapeTypeOrVersionIsRefused) {
  const std::string& floats = GetParam().floats;
  const auto tamper = [&] { return Tampering(scratch / "f.h5"); };
  tamper().set_version(99);
  EXPECT_THAT(message(), HasSubstr("newer"));

  const std::vector<std::pair<hid_t, std::vector<hsize_t>>> wrong = {{H5T_NATIVE_FLOAT, {1}},
                                                                     {H5T_NATIVE_FLOAT, {5000}},
                                                                     {H5T_NATIVE_FLOAT, {2, 24}},
                                                                     {H5T_NATIVE_FLOAT, {2, 3, 24}},
                                                                     {H5T_NATIVE_FLOAT, {0, 2, 24}},
                                                                     {H5T_NATIVE_INT, {2, 2, 24}},
                                                                     {H5T_C_S1, {4}},
                                                                     {H5T_NATIVE_FLOAT, {hsize_t{1} << 40U}},
                                                                     {H5T_NATIVE_FLOAT, {18'000, 2, 1440}}};
  for (const auto& [type, shape] : wrong) {
    tamper().replace(floats, type, shape);
    EXPECT_THAT(message(), HasSubstr("/" + floats));
  }
  tamper().without(floats);
  EXPECT_THAT(message(), HasSubstr("missing"));

  const hid_t long_text = H5Tcopy(H5T_C_S1);
  H5Tset_size(long_text, 4000);
  tamper().replace("customers", long_text, {40'000'000});
  EXPECT_THAT(message(), HasSubstr("far more than the file can hold"));
}

TEST_P(DamagedHdf5, NoLinkLeadsToAnotherFile) {
  const std::string& floats = GetParam().floats;
  const std::string other = scratch.write("other.h5", sound);
  H5Lcreate_external(other.c_str(), floats.c_str(), Tampering(scratch / "f.h5").without(floats),
                     floats.c_str(), H5P_DEFAULT, H5P_DEFAULT);
  EXPECT_THAT(message(), HasSubstr("lies in another file"));

  const hid_t outside = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_external(outside, other.c_str(), 0, H5F_UNLIMITED);
  const hid_t mapped = H5Pcreate(H5P_DATASET_CREATE);
  const std::vector<hsize_t> shape = {2, 2, 24};
  const hid_t space = H5Screate_simple(3, shape.data(), nullptr);
  H5Pset_virtual(mapped, space, (scratch / "s.h5").c_str(), "kwh", space);
  for (const hid_t creation : {outside, mapped}) {
    Tampering(scratch / "f.h5").replace(floats, H5T_NATIVE_FLOAT, shape, creation);
    EXPECT_THAT(message(), HasSubstr("lies in another file"));
  }
}

INSTANTIATE_TEST_SUITE_P(
    Each, DamagedHdf5,
    ::testing::Values(
        Hdf5Kind{"store", kTinySynth + "f.h5", "derive f.h5 -o out --min-customers 1", "kwh", copy_store},
        Hdf5Kind{"update_state", "update f.h5 s.h5 -o first --min-customers 1", "update f.h5 s.h5 -o out",
                 "levels_kwh",
                 [](const auto& from, const auto& to) { write_update_state(to, read_update_state(from)); }},
        Hdf5Kind{"track_state", "track s.h5 --state f.h5 -o first", "track s.h5 --state f.h5 -o out",
                 "load_sums",
                 [](const auto& from, const auto& to) { write_track_state(to, read_track_state(from)); }}),
    [](const auto& info) { return info.param.name; });

}  // namespace
}  // namespace slpforge::testing
