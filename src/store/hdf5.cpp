#include "store/hdf5.hpp"

#include <hdf5.h>
#include <omp.h>

#include <algorithm>
#include <cerrno>
#include <limits>
#include <memory>
#include <mutex>
#include <system_error>
#include <type_traits>
#include <utility>

#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/parallel.hpp"

namespace slpforge::hdf5 {
namespace {

constexpr std::size_t kLongestText = 4096;

/// Held by a thread of read_slices() while it calls HDF5, which need not be safe for threads.
std::mutex library;

std::vector<hsize_t> to_sizes(const Shape& shape) { return {shape.begin(), shape.end()}; }

const char* remedy(const Handle::Origin& origin) {
  return origin.content == Content::kStore ? "import the readings again"
                                           : "restore it, or feed all readings to a new state";
}

template <class T>
hid_t native_type() {
  if constexpr (std::is_same_v<T, std::uint8_t>) return H5T_NATIVE_UINT8;
  if constexpr (std::is_same_v<T, std::int32_t>) return H5T_NATIVE_INT32;
  if constexpr (std::is_same_v<T, std::uint32_t>) return H5T_NATIVE_UINT32;
  if constexpr (std::is_same_v<T, std::int64_t>) return H5T_NATIVE_INT64;
  return std::is_same_v<T, float> ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
}

Handle make_space(const Handle& owner, const Shape& shape) {
  return owner.adopt(H5Screate_simple(static_cast<int>(shape.size()), to_sizes(shape).data(), nullptr),
                     "make a shape");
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

Shape shape_of(const Handle& dataset, const std::string& name) {
  const Handle space = dataset.adopt(H5Dget_space(dataset.id()), "read the shape of " + name);
  std::vector<hsize_t> sizes(H5S_MAX_RANK);
  const int rank = H5Sget_simple_extent_dims(space.id(), sizes.data(), nullptr);
  space.check(rank, "read the shape of " + name);
  return {sizes.begin(), sizes.begin() + rank};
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

Handle select(const Handle& dataset, const Shape& start, const Shape& count) {
  Handle space = dataset.adopt(H5Dget_space(dataset.id()), "read a shape");
  space.check(H5Sselect_hyperslab(space.id(), H5S_SELECT_SET, to_sizes(start).data(), nullptr,
                                  to_sizes(count).data(), nullptr),
              "select a part");
  return space;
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
    refuse("{}: cannot {}. The file is damaged, cut short or of another kind; {}.", origin_.file, action,
           remedy(origin_));
  }
  throw RunError(
      fmt::format("{}: cannot {}: {}.", origin_.file, action, std::generic_category().message(errno)));
}

void Handle::close() { check(H5Idec_ref(std::exchange(id_, -1)), "finish writing"); }

FloatArray::FloatArray(Handle handle, std::string name)
    : handle_(std::move(handle)), name_(std::move(name)), shape_(shape_of(handle_, name_)) {
  if (shape_.size() == 3 && !handle_.origin().writing) find_plain_chunks();
}

void FloatArray::find_plain_chunks() {
  const Handle creation = handle_.adopt(H5Dget_create_plist(handle_.id()), "read " + name_);
  const Handle type = handle_.adopt(H5Dget_type(handle_.id()), "read " + name_);
  std::vector<hsize_t> sizes(shape_.size());
  if (H5Tequal(type.id(), H5T_NATIVE_FLOAT) <= 0 || H5Pget_layout(creation.id()) != H5D_CHUNKED ||
      H5Pget_chunk(creation.id(), static_cast<int>(sizes.size()), sizes.data()) != std::ssize(sizes))
    return;
  const int filters = H5Pget_nfilters(creation.id());
  has_checksums_ = filters == 1 && H5Pget_filter2(creation.id(), 0, nullptr, nullptr, nullptr, 0, nullptr,
                                                  nullptr) == H5Z_FILTER_FLETCHER32;
  constexpr hsize_t kMostRows = 64;
  if ((filters == 0 || has_checksums_) && sizes[0] <= kMostRows) chunk_.assign(sizes.begin(), sizes.end());
}

/// `values` has room for a checksum. False if anything is unusual, which HDF5's own reading then judges.
bool FloatArray::read_chunk(std::int64_t first, std::int64_t column, std::span<float> values,
                            bool verify) const {
  const std::span<const std::byte> bytes =
      std::as_bytes(values.first(values.size() - (has_checksums_ ? 0 : 1)));
  {
    const std::lock_guard lock(library);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);  // Each thread has its own setting.
    const std::vector<hsize_t> corner = to_sizes({first, column, 0});
    hsize_t size = 0;
    std::uint32_t skipped_filters = 0;
    if (H5Dget_chunk_storage_size(handle_.id(), corner.data(), &size) < 0 || size != bytes.size() ||
        H5Dread_chunk(handle_.id(), H5P_DEFAULT, corner.data(), &skipped_filters, values.data()) < 0 ||
        skipped_filters != 0)
      return false;
  }
  return !verify || !has_checksums_ || ends_with_its_fletcher32(bytes);
}

void FloatArray::read_slices(const Shape& start, const Shape& count, bool verify,
                             const std::function<void(std::int64_t, std::span<const float>)>& visit) const {
  const std::int64_t size = count[1] * count[2];
  if (count[0] == 0) return;
  const auto read_by_hdf5 = [&](std::int64_t from, std::int64_t end, float* values) {
    const std::lock_guard lock(library);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    read({from, start[1], start[2]}, {end - from, count[1], count[2]},
         {values, static_cast<std::size_t>((end - from) * size)}, verify);
  };
  if (!has_plain_chunks(count[1]) || start[1] % count[1] != 0 || count[2] != shape_[2]) {
    const auto values = std::make_unique_for_overwrite<float[]>(count[0] * size);
    read_by_hdf5(start[0], start[0] + count[0], values.get());
    return for_each_in_parallel(count[0], [&](std::size_t index) {
      visit(static_cast<std::int64_t>(index), {&values[index * size], static_cast<std::size_t>(size)});
    });
  }
  const std::int64_t first_chunk = start[0] / chunk_[0];
  const std::int64_t chunks = (start[0] + count[0] - 1) / chunk_[0] + 1 - first_chunk;
  // Each thread takes a stretch, as two that first touch the same huge page would both clear it.
  const std::int64_t stretches = std::min<std::int64_t>(chunks, omp_get_max_threads());
  for_each_in_parallel(stretches, [&](std::size_t task) {
    thread_local std::vector<float> values;
    values.resize(chunk_[0] * size + 1);
    const auto stretch = static_cast<std::int64_t>(task);
    for (std::int64_t chunk = chunks * stretch / stretches; chunk < chunks * (stretch + 1) / stretches;
         ++chunk) {
      const std::int64_t first = (first_chunk + chunk) * chunk_[0];
      const std::int64_t from = std::max(first, start[0]);
      const std::int64_t end = std::min(first + chunk_[0], start[0] + count[0]);
      if (!read_chunk(first, start[1], values, verify))
        read_by_hdf5(from, end, &values[(from - first) * size]);
      for (std::int64_t index = from; index < end; ++index)
        visit(index - start[0], std::span(values).subspan((index - first) * size, size));
    }
  });
}

void FloatArray::read(const Shape& start, const Shape& count, std::span<float> values, bool verify) const {
  const Handle transfer = handle_.adopt(H5Pcreate(H5P_DATASET_XFER), "read " + name_);
  if (!verify) H5Pset_edc_check(transfer.id(), H5Z_DISABLE_EDC);
  handle_.check(H5Dread(handle_.id(), H5T_NATIVE_FLOAT, make_space(handle_, count).id(),
                        select(handle_, start, count).id(), transfer.id(), values.data()),
                "read " + name_);
}

void FloatArray::write(const Shape& start, const Shape& count, std::span<const float> values) {
  handle_.check(H5Dwrite(handle_.id(), H5T_NATIVE_FLOAT, make_space(handle_, count).id(),
                         select(handle_, start, count).id(), H5P_DEFAULT, values.data()),
                "write " + name_);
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
