#include "ingest/inputs.hpp"

#include <algorithm>
#include <memory>
#include <set>
#include <string_view>
#include <vector>

#include "base/fail.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "tables/archive.hpp"
#include "tables/workbook.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

/// Archives within archives. Market operators send two levels.
constexpr int kDeepestArchive = 4;

bool is_by_product(const fs::path& path) {
  static const std::set<std::string> kEndings = {".md",   ".pdf", ".doc",  ".docx", ".html", ".htm",
                                                 ".png",  ".jpg", ".jpeg", ".json", ".h5",   ".xsl",
                                                 ".xslt", ".xsd", ".ini",  ".db",   ".log"};
  const std::string name = lower(path.filename().string());
  const auto is_hidden = [](const fs::path& part) {
    return part == "__MACOSX" || (part.string().starts_with('.') && part != "." && part != "..");
  };
  const auto holds = [&](const char* word) { return name.find(word) != std::string::npos; };
  return kEndings.contains(lower(path.extension().string())) ||
         std::any_of(path.begin(), path.end(), is_hidden) || name.starts_with("~$") ||
         name.ends_with(".skipped.csv") || holds("readme") || holds("licen") || name.starts_with("notice") ||
         name.starts_with("apache-");
}

std::string stem_of(fs::path path) {
  if (lower(path.extension().string()) == ".gz") path = path.stem();
  return to_utf8(path.stem().string());
}

NamedFile named_file(const fs::path& path) {
  if (path != "-") require_file(path);
  std::error_code not_plain;
  const std::uintmax_t bytes = fs::file_size(path, not_plain);
  return {path, not_plain ? 0 : bytes};
}

void list_folder(const fs::path& folder, std::vector<NamedFile>& named) {
  std::vector<fs::path> files;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (!entry->is_directory()) files.push_back(entry->path());
  }
  if (error) refuse("{}: cannot be read: {}.", folder.string(), error.message());
  std::sort(files.begin(), files.end());
  for (const fs::path& file : files)
    named.push_back(is_by_product(file.lexically_relative(folder)) ? NamedFile{file, 0, true}
                                                                   : named_file(file));
}

class InputWalk {
 public:
  InputWalk(const fs::path& scratch, const std::function<void(const Input&)>& visit,
            const std::function<void(const std::string&)>& pass_over)
      : scratch_(scratch.string()), visit_(visit), pass_over_(pass_over) {}

  void walk(const fs::path& path) {
    if (path == "-") return walk_stream("/dev/stdin", {{}, "standard input", "stdin"});
    const Input input{path, path.string(), stem_of(path)};
    fs::is_regular_file(path) ? walk_file(input, 0) : walk_stream(path, input);
  }

 private:
  /// Keeps what `fill` writes in a scratch file, for as long as it is walked.
  void walk_copy(Input input, int depth, const std::function<void(const TextSink&)>& fill) {
    input.path = scratch_ + std::to_string(depth);
    fs::remove(input.path);
    {
      File file(input.path, File::Mode::kCreate);
      fill([&](std::string_view bytes) {
        // Each of several nested archives could keep to the limit on its own.
        if (depth > 0) limit_expansion(unpacked_ += std::ssize(bytes), outermost_bytes_, input.name);
        file.append(bytes);
      });
    }
    walk_file(input, depth);
    fs::remove(input.path);
  }

  void walk_stream(const fs::path& path, const Input& input) {
    walk_copy(input, 0, [&](const TextSink& sink) {
      std::FILE* stream = path == "/dev/stdin" ? stdin : std::fopen(path.c_str(), "rb");
      const std::unique_ptr<std::FILE, int (*)(std::FILE*)> owner(stream == stdin ? nullptr : stream,
                                                                  std::fclose);
      std::string piece(1U << 20U, '\0');
      for (std::size_t count = 0;
           stream != nullptr && (count = std::fread(piece.data(), 1, piece.size(), stream)) > 0;)
        sink({piece.data(), count});
      if (stream == nullptr || std::ferror(stream) != 0) refuse("{}: cannot be read.", input.name);
    });
  }

  void walk_file(const Input& input, int depth) {
    const std::unique_ptr<Workbook> workbook = Workbook::open(input.path, input.name);
    if (!workbook && !Archive::is_one(input.path)) {
      Input own = input;
      own.scratch = scratch_ + "-part";
      return visit_(own);
    }
    if (depth == 0) {
      outermost_bytes_ = static_cast<std::int64_t>(fs::file_size(input.path));
      unpacked_ = 0;
    }
    if (depth >= kDeepestArchive)
      refuse("{}: archives lie more than {} deep. Unpack the outer ones.", input.name, kDeepestArchive);
    if (workbook) {
      // Its reader has limits of its own.
      if (depth == 0) outermost_bytes_ *= 10;
      return walk_workbook(*workbook, input, depth);
    }
    // A member's name is only ever shown, so it cannot lead outside.
    for (Archive archive(input.path, input.name); archive.next();) {
      const std::string name = input.name + "/" + archive.member();
      if (is_by_product(archive.member())) {
        pass_over_(name);
      } else {
        walk_copy({{}, name, stem_of(archive.member())}, depth + 1,
                  [&](const TextSink& sink) { archive.read_all(sink); });
      }
    }
  }

  void walk_workbook(const Workbook& workbook, const Input& input, int depth) {
    const std::vector<std::string>& sheets = workbook.sheets();
    for (std::size_t sheet = 0; sheet < sheets.size(); ++sheet) {
      Input own = sheets.size() == 1
                      ? input
                      : Input{{}, input.name + ", sheet " + quote(sheets[sheet]), sheets[sheet], true};
      own.counts_from_1904 = workbook.counts_from_1904();
      walk_copy(own, depth + 1, [&](const TextSink& sink) { workbook.write_as_csv(sheet, sink); });
    }
  }

  std::string scratch_;
  const std::function<void(const Input&)>& visit_;
  const std::function<void(const std::string&)>& pass_over_;
  std::int64_t outermost_bytes_ = 0;
  std::int64_t unpacked_ = 0;
};

}  // namespace

std::vector<NamedFile> list_files(const std::vector<fs::path>& paths) {
  std::vector<NamedFile> files;
  for (const fs::path& path : paths) {
    if (std::error_code unknown; path != "-" && fs::is_directory(path, unknown)) {
      list_folder(path, files);
    } else {
      files.push_back(named_file(path));
    }
  }
  return files;
}

void for_each_input(const NamedFile& file, const fs::path& scratch,
                    const std::function<void(const Input&)>& visit,
                    const std::function<void(const std::string&)>& pass_over) {
  if (file.is_by_product) return pass_over(file.path.string());
  InputWalk(scratch, visit, pass_over).walk(file.path);
}

}  // namespace slpforge
