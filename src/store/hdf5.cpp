#include "store/hdf5.hpp"

#include <hdf5.h>

#include <algorithm>
#include <cerrno>
#include <limits>
#include <system_error>
#include <type_traits>
#include <utility>

#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "store/float_array.hpp"
#include "store/hdf5_shapes.hpp"

namespace slpforge::hdf5 {
namespace {

constexpr std::size_t kLongestText = 4096;

const char* remedy(const Handle::Origin& origin) {
  return origin.content == Content::kStore ? "import the readings again"
                                           : "restore it, or feed all readings to a new state";
}

/// Whether the call that has just failed met a structure whose version this HDF5 does not know.
bool met_unknown_version() {
  bool met = false;
  const auto look = [](unsigned /*depth*/, const H5E_error2_t* error, void* found) -> herr_t {
    const std::string_view text = error->desc == nullptr ? "" : error->desc;
    if (text.find(" version") != std::string_view::npos) *static_cast<bool*>(found) = true;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, look, &met);
  return met;
}

/// The first filter of a dataset that this HDF5 lacks, for a message. Empty if it has all.
std::string missing_filter(hid_t creation) {
  for (int index = 0; index < H5Pget_nfilters(creation); ++index) {
    std::string name(64, '\0');
    const H5Z_filter_t filter =
        H5Pget_filter2(creation, index, nullptr, nullptr, nullptr, name.size() - 1, name.data(), nullptr);
    name.resize(name.find('\0'));
    if (filter >= 0 && H5Zfilter_avail(filter) <= 0)
      return fmt::format("{} (number {})", quote(name), filter);
  }
  return "";
}

template <class T>
hid_t native_type() {
  if constexpr (std::is_same_v<T, std::uint8_t>) return H5T_NATIVE_UINT8;
  if constexpr (std::is_same_v<T, std::int32_t>) return H5T_NATIVE_INT32;
  if constexpr (std::is_same_v<T, std::uint32_t>) return H5T_NATIVE_UINT32;
  if constexpr (std::is_same_v<T, std::int64_t>) return H5T_NATIVE_INT64;
  return std::is_same_v<T, float> ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
}

/// Text of variable length would lie in a heap outside the checksums, where a flipped byte can hang HDF5.
Handle text_type(const Handle& owner, std::size_t size) {
  Handle type = owner.adopt(H5Tcopy(H5T_C_S1), "make a text type");
  H5Tset_size(type.id(), size);
  H5Tset_cset(type.id(), H5T_CSET_UTF8);
  H5Tset_strpad(type.id(), H5T_STR_NULLPAD);
  return type;
}

Handle access_list(const Handle::Origin& origin) {
  // HDF5's own clean-up at exit crashes on a file that could not be flushed, as on a full disk.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Handle list(H5Pcreate(H5P_FILE_ACCESS), origin, "start HDF5");
  // No cache of chunks. They are read and written whole, so it would only take memory, once for each store.
  // And HDF5 2 crashes when it cannot write that cache out as it closes a dataset, as on a full disk.
  H5Pset_cache(list.id(), 0, 0, 0, 1.0);
  H5Pset_file_locking(list.id(), false, true);  // Locks fail on NFS and Lustre, and a store never changes.
  return list;
}

/// Reads text of fixed or variable length, as h5py writes either. `read(type, buffer)` is the HDF5 call.
template <class Read>
std::vector<std::string> read_texts(const Handle& type, std::size_t count, const std::string& name,
                                    Read read) {
  if (H5Tget_class(type.id()) != H5T_STRING) refuse("{}: {} must be text.", type.origin().file, name);
  std::vector<std::string> result;
  if (count == 0) return result;
  if (H5Tis_variable_str(type.id()) > 0) {
    std::vector<char*> pointers(count, nullptr);
    type.check(read(type.id(), static_cast<void*>(pointers.data())), "read " + name);
    for (char* pointer : pointers) {
      result.emplace_back(pointer == nullptr ? "" : pointer);
      H5free_memory(pointer);
    }
    return result;
  }
  const std::size_t size = H5Tget_size(type.id());
  if (size > kLongestText)
    refuse("{}: {} has text of over {} bytes.", type.origin().file, name, kLongestText);
  std::string bytes(count * size, '\0');
  type.check(read(type.id(), static_cast<void*>(bytes.data())), "read " + name);
  for (std::size_t index = 0; index < count; ++index) {
    const std::string_view text = std::string_view(bytes).substr(index * size, size);
    result.emplace_back(text.substr(0, text.find('\0')));
  }
  return result;
}

/// A small file can declare a huge array and hold none of it. Gzip packs by 1032 at most.
void require_backing(const Handle& dataset, hid_t file, const std::string& name) {
  constexpr double kAlwaysFine = 64 << 20;
  constexpr double kMostPacking = 2000.0;
  const Handle type = dataset.adopt(H5Dget_type(dataset.id()), "read " + name);
  auto bytes = static_cast<double>(H5Tget_size(type.id()));
  for (const std::int64_t size : shape_of(dataset, name)) bytes *= static_cast<double>(size);
  hsize_t file_size = 0;
  H5Fget_filesize(file, &file_size);
  if (bytes <= std::max(kAlwaysFine, kMostPacking * static_cast<double>(file_size))) return;
  refuse("{}: {} claims {:.3g} bytes, far more than the file can hold. Check its shape.",
         dataset.origin().file, name, bytes);
}

}  // namespace

Handle::Handle(std::int64_t id, Origin origin, std::string_view action)
    : id_(id), origin_(std::move(origin)) {
  check(id_, action);
}

Handle::Handle(Handle&& other) noexcept
    : id_(std::exchange(other.id_, -1)), origin_(std::move(other.origin_)) {}

Handle& Handle::operator=(Handle&& other) noexcept {
  std::swap(id_, other.id_);
  std::swap(origin_, other.origin_);
  return *this;
}

Handle::~Handle() {
  if (id_ >= 0) H5Idec_ref(id_);
}

void Handle::check(std::int64_t status, std::string_view action) const {
  if (status >= 0) return;
  if (!origin_.writing) {
    if (!origin_.missing_filter.empty())
      refuse(
          "{}: cannot {}, as it is packed with the filter {}, which this HDF5 lacks. Write it with gzip or "
          "with no "
          "compression, or set HDF5_PLUGIN_PATH to a folder that has the filter.",
          origin_.file, action, origin_.missing_filter);
    if (met_unknown_version())
      refuse(
          "{}: cannot {}, as it is in a newer format than HDF5 {}.{} knows, with which this slpforge was "
          "built. Write "
          "it with h5py's libver=\"earliest\", or build slpforge with a newer HDF5.",
          origin_.file, action, H5_VERS_MAJOR, H5_VERS_MINOR);
    refuse("{}: cannot {}. The file is damaged, cut short or of another kind; {}.", origin_.file, action,
           remedy(origin_));
  }
  throw RunError(
      fmt::format("{}: cannot {}: {}.", origin_.file, action, std::generic_category().message(errno)));
}

void Handle::close() { check(H5Idec_ref(std::exchange(id_, -1)), "finish writing"); }

bool is_one(const std::filesystem::path& path) {
  if (std::error_code unknown; !is_regular_file(path, unknown)) return false;
  std::string start(4, '\0');
  slpforge::File(path, slpforge::File::Mode::kRead).read(0, std::as_writable_bytes(std::span(start)));
  return start == "\x89HDF";
}

File File::open(const std::filesystem::path& path, Content content) {
  require_file(path);
  const slpforge::File readable(path, slpforge::File::Mode::kRead);
  const Handle::Origin origin{path.string(), false, content};
  const Handle access = access_list(origin);
  if (H5Fis_hdf5(path.c_str()) <= 0) {
    if (content == Content::kState)
      refuse("{}: this is not a state file. Name the one that slpforge wrote, or a new one.", origin.file);
    refuse("{}: this is not an HDF5 store. Make one from meter files with slpforge import.", origin.file);
  }
  return File(access.adopt(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id()), "open it"));
}

File File::create(const std::filesystem::path& path) {
  const Handle access = access_list({path.filename().string(), true});
  H5Pset_libver_bounds(access.id(), H5F_LIBVER_V110,
                       H5F_LIBVER_V110);  // The first with checksums on all metadata.
  const Handle creation = access.adopt(H5Pcreate(H5P_FILE_CREATE), "create it");
  H5Pset_obj_track_times(creation.id(), false);
  return File(access.adopt(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation.id(), access.id()), "create it"));
}

bool File::has(const std::string& name) const {
  const htri_t found = H5Lexists(handle_.id(), name.c_str(), H5P_DEFAULT);
  handle_.check(found, "look for /" + name);
  return found > 0;
}

Handle File::attribute(const std::string& name) const {
  const htri_t found = H5Aexists(handle_.id(), name.c_str());
  handle_.check(found, "look for the attribute " + name);
  if (found == 0)
    refuse("{}: the attribute {} is missing. docs/formats.md says what the file holds.",
           handle_.origin().file, name);
  Handle result =
      handle_.adopt(H5Aopen(handle_.id(), name.c_str(), H5P_DEFAULT), "open the attribute " + name);
  const Handle space = result.adopt(H5Aget_space(result.id()), "read the attribute " + name);
  if (H5Sget_simple_extent_npoints(space.id()) != 1)
    refuse("{}: the attribute {} must be one value.", handle_.origin().file, name);
  return result;
}

Handle File::dataset(const std::string& name) const {
  const std::string& file = handle_.origin().file;
  if (!has(name)) refuse("{}: /{} is missing. docs/formats.md says what the file holds.", file, name);
  H5L_info_t link;
  handle_.check(H5Lget_info(handle_.id(), name.c_str(), &link, H5P_DEFAULT), "open /" + name);
  if (link.type == H5L_TYPE_HARD) {
    Handle result = handle_.adopt(H5Dopen2(handle_.id(), name.c_str(), H5P_DEFAULT), "open /" + name);
    const Handle creation = result.adopt(H5Dget_create_plist(result.id()), "open /" + name);
    if (H5Pget_layout(creation.id()) != H5D_VIRTUAL && H5Pget_external_count(creation.id()) == 0) {
      require_backing(result, handle_.id(), "/" + name);
      result.note_missing_filter(missing_filter(creation.id()));
      return result;
    }
  }
  refuse("{}: /{} is a link or lies in another file. Copy its values into this one.", file, name);
}

std::int64_t File::integer_attribute(const std::string& name) const {
  const Handle source = attribute(name);
  std::int64_t value = 0;
  if (H5Aread(source.id(), H5T_NATIVE_INT64, &value) < 0) {
    refuse("{}: the attribute {} must be an integer.", source.origin().file, name);
  }
  return value;
}

std::string File::text_attribute(const std::string& name) const {
  const Handle source = attribute(name);
  return read_texts(source.adopt(H5Aget_type(source.id()), "read " + name), 1, "the attribute " + name,
                    [&](hid_t type, void* buffer) { return H5Aread(source.id(), type, buffer); })[0];
}

std::vector<std::string> File::texts(const std::string& name, std::int64_t most) const {
  const Handle source = dataset(name);
  const Shape shape = shape_of(source, "/" + name);
  if (shape.size() != 1 || shape[0] < 0 || shape[0] > most) {
    refuse("{}: /{} must be a list of at most {} entries.", source.origin().file, name, most);
  }
  return read_texts(source.adopt(H5Dget_type(source.id()), "read /" + name), shape[0], "/" + name,
                    [&](hid_t type, void* buffer) {
                      return H5Dread(source.id(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer);
                    });
}

FloatArray File::floats(const std::string& name, std::size_t rank) const {
  Handle source = dataset(name);
  const bool is_float =
      H5Tget_class(source.adopt(H5Dget_type(source.id()), "read /" + name).id()) == H5T_FLOAT;
  FloatArray array(std::move(source), "/" + name);
  if (!is_float || array.shape().size() != rank) {
    refuse("{}: /{} must be float32 with {} dimensions.", handle_.origin().file, name, rank);
  }
  return array;
}

void File::set_attribute(const std::string& name, std::int64_t value) {
  const Handle space = handle_.adopt(H5Screate(H5S_SCALAR), "write " + name);
  const Handle target = handle_.adopt(
      H5Acreate2(handle_.id(), name.c_str(), H5T_STD_I64LE, space.id(), H5P_DEFAULT, H5P_DEFAULT),
      "write " + name);
  target.check(H5Awrite(target.id(), H5T_NATIVE_INT64, &value), "write " + name);
}

void File::set_attribute(const std::string& name, const std::string& value) {
  const Handle space = handle_.adopt(H5Screate(H5S_SCALAR), "write " + name);
  const Handle type = text_type(handle_, std::max<std::size_t>(value.size(), 1));
  const Handle target =
      handle_.adopt(H5Acreate2(handle_.id(), name.c_str(), type.id(), space.id(), H5P_DEFAULT, H5P_DEFAULT),
                    "write " + name);

  target.check(H5Awrite(target.id(), type.id(), value.c_str()), "write " + name);
}

Handle File::create_dataset(const std::string& name, std::int64_t type, const Shape& shape,
                            const Shape& chunk, const void* fill) {
  const Handle creation = handle_.adopt(H5Pcreate(H5P_DATASET_CREATE), "write /" + name);
  Shape fitting = chunk;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) fitting[axis] = std::min(chunk[axis], shape[axis]);
  if (shape[0] > 0) {
    H5Pset_chunk(creation.id(), static_cast<int>(fitting.size()), to_sizes(fitting).data());
    H5Pset_fletcher32(creation.id());
  }
  H5Pset_obj_track_times(creation.id(), false);
  if (fill != nullptr) H5Pset_fill_value(creation.id(), type, fill);
  return handle_.adopt(H5Dcreate2(handle_.id(), name.c_str(), type, make_space(handle_, shape).id(),
                                  H5P_DEFAULT, creation.id(), H5P_DEFAULT),
                       "write /" + name);
}

void File::put_texts(const std::string& name, const std::vector<std::string>& values) {
  std::size_t size = 1;
  for (const std::string& value : values) size = std::max(size, value.size());
  std::string bytes;
  for (const std::string& value : values) bytes.append(value).append(size - value.size(), '\0');
  const Handle type = text_type(handle_, size);
  Handle target = create_dataset(name, type.id(), {std::ssize(values)}, {4096}, nullptr);
  target.check(H5Dwrite(target.id(), type.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()),
               "write /" + name);
  target.close();
}

FloatArray File::create_floats(const std::string& name, const Shape& shape, const Shape& chunk) {
  const float missing = std::numeric_limits<float>::quiet_NaN();
  return {create_dataset(name, H5T_NATIVE_FLOAT, shape, chunk, &missing), "/" + name};
}

void File::require_version(int newest) const {
  const std::int64_t version = integer_attribute("format_version");
  const std::string& file = handle_.origin().file;
  if (version > newest)
    refuse("{}: its format version is {}, newer than the {} that this slpforge reads. Upgrade slpforge.",
           file, version, newest);
  if (version < 1) refuse("{}: there is no format version {}. Set format_version to 1.", file, version);
}

template <class T>
std::vector<T> File::list(const std::string& name) const {
  const Handle source = dataset(name);
  const Handle type = source.adopt(H5Dget_type(source.id()), "read /" + name);
  const Shape shape = shape_of(source, "/" + name);
  const bool fits =
      shape.size() == 1 && shape[0] >= 0 && H5Tget_class(type.id()) == H5Tget_class(native_type<T>());
  source.check(fits ? 0 : -1, "read /" + name);
  std::vector<T> values(shape[0]);
  source.check(H5Dread(source.id(), native_type<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()),
               "read /" + name);
  return values;
}

template <class T>
void File::put_list(const std::string& name, std::span<const T> values) {
  Handle target = create_dataset(name, native_type<T>(), {std::ssize(values)}, {1 << 16}, nullptr);
  target.check(H5Dwrite(target.id(), native_type<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()),
               "write /" + name);
  target.close();
}

template std::vector<std::uint8_t> File::list(const std::string&) const;
template void File::put_list(const std::string&, std::span<const std::uint8_t>);
template std::vector<std::int32_t> File::list(const std::string&) const;
template void File::put_list(const std::string&, std::span<const std::int32_t>);
template std::vector<std::uint32_t> File::list(const std::string&) const;
template void File::put_list(const std::string&, std::span<const std::uint32_t>);
template std::vector<std::int64_t> File::list(const std::string&) const;
template void File::put_list(const std::string&, std::span<const std::int64_t>);
template std::vector<float> File::list(const std::string&) const;
template void File::put_list(const std::string&, std::span<const float>);
template std::vector<double> File::list(const std::string&) const;
template void File::put_list(const std::string&, std::span<const double>);

}  // namespace slpforge::hdf5
