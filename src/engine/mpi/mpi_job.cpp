// The only file that calls MPI.
#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <numeric>
#include <thread>
#include <vector>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "engine/job.hpp"
#include "engine/launcher.hpp"
#include "engine/resources.hpp"

namespace slpforge {
namespace {

/// MPI counts are 32-bit.
constexpr std::size_t kMostWords = std::size_t{1} << 24U;

/// Tells ranks of a failure, on a communicator of its own. A rank that has failed joins no more collectives,
/// so none of them blocks: each is started and then watched together with this.
class Alarm {
 public:
  explicit Alarm(MPI_Comm ranks) : channel_(copy_of(ranks)) {}

  MPI_Comm copy_of(MPI_Comm ranks) {
    MPI_Comm_dup(ranks, &communicators.emplace_back());
    return communicators.back();
  }

  [[nodiscard]] MPI_Comm channel() const { return channel_; }

  void check() const {
    int raised = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, channel_, &raised, MPI_STATUS_IGNORE);
    if (raised != 0) throw PeerFailed();
  }

  /// Tells the ranks 1, 2, 4, ... ahead, which pass it on, so that it costs N log N messages and not N^2.
  void raise(int rank, int size) const {
    for (int step = 1; step < size; step *= 2) {
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Isend(nullptr, 0, MPI_BYTE, (rank + step) % size, 0, channel_, &request);
      MPI_Request_free(&request);
    }
  }

  /// Spins through the short wait of an iteration, and sleeps through a long one.
  void wait(MPI_Request request, bool watch = true) const {
    using namespace std::chrono_literals;
    const auto start = std::chrono::steady_clock::now();
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
      if (watch) check();
      std::this_thread::yield();  // MPICH does not, and the rank that is waited for may need this core.
      if (std::chrono::steady_clock::now() - start > 200ms) std::this_thread::sleep_for(50us);
    }
  }

  /// A collective cannot be cancelled, so the memory that it writes to must outlive a rank's unwinding.
  std::vector<std::int64_t> words;
  std::string bytes;
  /// All that the job has made. Freeing one is a collective too, so they last until it ends.
  std::vector<MPI_Comm> communicators;

 private:
  MPI_Comm channel_ = MPI_COMM_NULL;
};

class MpiCommunicator final : public Communicator {
 public:
  MpiCommunicator(MPI_Comm comm, Alarm& alarm) : comm_(comm), alarm_(alarm) {
    MPI_Comm_rank(comm_, &rank_);
    MPI_Comm_size(comm_, &size_);
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  void check_peers() override { alarm_.check(); }

  void all_reduce(std::span<std::int64_t> values, Reduce how) override {
    const std::array<MPI_Op, 3> operations = {MPI_SUM, MPI_MIN, MPI_MAX};
    for (std::size_t first = 0; first < values.size() && size_ > 1; first += kMostWords) {
      const std::span<std::int64_t> piece =
          values.subspan(first, std::min(kMostWords, values.size() - first));
      alarm_.words.assign(piece.begin(), piece.end());
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Iallreduce(MPI_IN_PLACE, alarm_.words.data(), static_cast<int>(piece.size()), MPI_INT64_T,
                     operations[static_cast<std::size_t>(how)], comm_, &request);
      alarm_.wait(request);
      std::copy_n(alarm_.words.begin(), piece.size(), piece.begin());
    }
  }

  void broadcast(std::string& bytes, int root) override {
    std::vector<std::int64_t> size = {rank_ == root ? std::ssize(bytes) : 0};
    all_reduce(size, Reduce::kMax);
    bytes.resize(size[0]);
    for (std::size_t first = 0; first < bytes.size(); first += kMostWords) {
      alarm_.bytes.assign(bytes, first, kMostWords);
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Ibcast(alarm_.bytes.data(), static_cast<int>(alarm_.bytes.size()), MPI_BYTE, root, comm_, &request);
      alarm_.wait(request);
      bytes.replace(first, alarm_.bytes.size(), alarm_.bytes);
    }
  }

  std::unique_ptr<Communicator> split(int group) override {
    // The split itself blocks, so first make sure that every rank has come this far.
    meet();
    MPI_Comm part = MPI_COMM_NULL;
    MPI_Comm_split(comm_, group, rank_, &part);
    alarm_.communicators.push_back(part);
    return std::make_unique<MpiCommunicator>(part, alarm_);
  }

 private:
  MPI_Comm comm_;
  Alarm& alarm_;
  int rank_ = 0;
  int size_ = 1;
};

NodePlace place_among(MPI_Comm ranks) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  NodePlace place;
  MPI_Comm_rank(node, &place.rank);
  MPI_Comm_size(node, &place.ranks);
  const int own = allowed_cpus().front();
  std::vector<int> first_cpus(place.ranks);
  MPI_Allgather(&own, 1, MPI_INT, first_cpus.data(), 1, MPI_INT, node);
  MPI_Comm_free(&node);
  place.sharing_cpus = static_cast<int>(std::count(first_cpus.begin(), first_cpus.end(), own));
  return place;
}

class MpiJob final : public Job {
 public:
  Communicator& world() override { return world_; }
  NodePlace find_place() override { return place_among(alarm_.channel()); }

  Outcome finish(const Outcome& own) override {
    if (own.kind != Outcome::Kind::kDone) alarm_.raise(world_.rank(), world_.size());
    std::array<int, 2> prevailing = {static_cast<int>(own.kind), world_.rank()};
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, prevailing.data(), 1, MPI_2INT, MPI_MINLOC, alarm_.channel(), &request);
    alarm_.wait(request, false);
    Outcome outcome{static_cast<Outcome::Kind>(prevailing[0]), own.message};
    auto size = static_cast<int>(outcome.message.size());
    MPI_Bcast(&size, 1, MPI_INT, prevailing[1], alarm_.channel());
    outcome.message.resize(size);
    MPI_Bcast(outcome.message.data(), size, MPI_CHAR, prevailing[1], alarm_.channel());
    is_clean_ = outcome.kind == Outcome::Kind::kDone;
    return outcome;
  }

  std::vector<std::string> collect(const std::string& own) override {
    const auto size = static_cast<int>(own.size());
    std::vector<int> sizes(world_.rank() == 0 ? world_.size() : 0);
    MPI_Gather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, 0, alarm_.channel());
    std::vector<int> starts(sizes.size());
    std::exclusive_scan(sizes.begin(), sizes.end(), starts.begin(), 0);
    std::string all(std::accumulate(sizes.begin(), sizes.end(), 0), '\0');
    MPI_Gatherv(own.data(), size, MPI_CHAR, all.data(), sizes.data(), starts.data(), MPI_CHAR, 0,
                alarm_.channel());
    std::vector<std::string> texts;
    for (std::size_t rank = 0; rank < sizes.size(); ++rank)
      texts.push_back(all.substr(starts[rank], sizes[rank]));
    return texts;
  }

  explicit MpiJob(MPI_Comm ranks)
      : owned_(std::make_unique<Alarm>(ranks)), alarm_(*owned_), world_(alarm_.copy_of(ranks), alarm_) {}
  MpiJob(const MpiJob&) = delete;
  MpiJob& operator=(const MpiJob&) = delete;
  ~MpiJob() override {
    if (is_clean_) {
      for (MPI_Comm& comm : alarm_.communicators) MPI_Comm_free(&comm);
    } else {
      // Collectives are still open on its communicators and its memory.
      static std::vector<std::unique_ptr<Alarm>> abandoned;
      abandoned.push_back(std::move(owned_));
    }
  }

 private:
  std::unique_ptr<Alarm> owned_;
  Alarm& alarm_;
  MpiCommunicator world_;
  bool is_clean_ = false;
};

}  // namespace

std::unique_ptr<Job> Job::over(const Ranks& ranks) {
  if (ranks.size() == 1) return alone();
  return std::make_unique<MpiJob>(MPI_Comm_f2c(ranks.handle().value_or(0)));
}

Ranks::Ranks(int fortran_handle) : handle_(fortran_handle) {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0)
    refuse("MPI has not been started. Call MPI_Init_thread before handing in a communicator.");
  MPI_Comm comm = MPI_Comm_f2c(fortran_handle);
  if (comm == MPI_COMM_NULL) refuse("The communicator is MPI_COMM_NULL. Call on the ranks that have one.");
  MPI_Comm_rank(comm, &rank_);
  MPI_Comm_size(comm, &size_);
}

Launch::Launch() {
  const Launcher launcher = Launcher::of_this_process();
  if (launcher.tasks <= 1) return;
  if (!launcher.offers_mpi) launcher.refuse_tasks(Job::library());
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  const Ranks world(MPI_Comm_c2f(MPI_COMM_WORLD));
  if (world.size() < launcher.tasks) {
    MPI_Finalize();
    launcher.refuse_tasks(Job::library(), world.size());
  }
  ranks_ = world;
}

/// No rank leaves before all have come here, so rank 0's message is out before a launcher reacts to a status.
Launch::~Launch() {
  if (!ranks_.handle()) return;
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}

std::string Job::library() {
  std::string text(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
  int size = 0;
  MPI_Get_library_version(text.data(), &size);
  text.resize(text.find_first_of(std::string_view(",\n\0", 3)));
  const std::vector<std::string_view> words = split(text, " \t");  // MPICH pads its words.
  return join(std::vector<std::string>(words.begin(), words.end()), " ");
}

}  // namespace slpforge
