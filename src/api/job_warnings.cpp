#include "api/job_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace slpforge {

void JobWarnings::warn(const std::string& message) {
  if (known_.insert(message).second) fresh_ += message + '\0';
  listener_.warn(message);
}

void JobWarnings::gather(Job& job) {
  struct News {
    std::string message;
    std::size_t first_rank = 0;
    int others = 0;
  };
  const std::vector<std::string> texts = job.collect(std::exchange(fresh_, ""));
  std::vector<News> all;
  for (std::size_t rank = 1; rank < texts.size(); ++rank) {
    for (const std::string_view message : split(texts[rank], std::string_view("\0", 1))) {
      const auto same =
          std::find_if(all.begin(), all.end(), [&](const News& one) { return one.message == message; });
      if (same != all.end()) ++same->others;
      if (known_.emplace(message).second) all.push_back({std::string(message), rank});
    }
  }
  for (const News& news : all) {
    listener_.warn(fmt::format("On rank {}{}: {}", news.first_rank,
                               news.others > 0 ? " and " + counted(news.others, "other") : "", news.message));
  }
}

}  // namespace slpforge
