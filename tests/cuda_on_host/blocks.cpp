// Thread blocks of the stand-in. They run one after the other, on a pool of threads.
#include <cuda_runtime.h>
#include <pthread.h>
#include <sanitizer/asan_interface.h>
#include <cstring>

#include <array>
#include <map>
#include <thread>
#include <vector>

namespace {

constexpr unsigned kThreads = 256;
constexpr unsigned kWarp = 32;
constexpr std::size_t kMostSharedBytes = std::size_t{228} * 1024;

}  // namespace

namespace slpforge::kernels::gpu {

float4 shared_memory[kMostSharedBytes / sizeof(float4)];

}  // namespace slpforge::kernels::gpu

inline namespace cuda_on_host {

thread_local dim3 threadIdx;
thread_local dim3 blockIdx;

namespace {

class Barrier {
 public:
  explicit Barrier(unsigned count = kWarp) { pthread_barrier_init(&barrier_, nullptr, count); }
  Barrier(const Barrier&) = delete;
  Barrier& operator=(const Barrier&) = delete;
  ~Barrier() { pthread_barrier_destroy(&barrier_); }
  void wait() { pthread_barrier_wait(&barrier_); }

 private:
  pthread_barrier_t barrier_{};
};

class Pool {
 public:
  explicit Pool(unsigned threads) : block(threads), gate_(threads + 1) {
    for (unsigned index = 0; index < threads; ++index) threads_.emplace_back([this, index] { serve(index); });
  }
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  ~Pool() {
    body_ = nullptr;
    gate_.wait();
    for (std::thread& thread : threads_) thread.join();
  }

  void run_block(const std::function<void()>& body, unsigned index) {
    body_ = &body;
    index_ = index;
    gate_.wait();
    gate_.wait();
  }

  Barrier block;
  std::array<Barrier, kThreads / kWarp> warps;
  /// Two sets, used in turn, so that one barrier an exchange is enough.
  std::array<std::array<std::uint64_t, kThreads>, 2> exchanged{};
  std::array<std::array<int, kThreads>, 2> predicates{};
  static thread_local Pool* own;
  static thread_local unsigned exchanges;
  static thread_local unsigned polls;

 private:
  void serve(unsigned index) {
    threadIdx.x = index;
    own = this;
    for (gate_.wait(); body_ != nullptr; gate_.wait()) {
      blockIdx.x = index_;
      exchanges = polls = 0;
      (*body_)();
      gate_.wait();
    }
  }

  Barrier gate_;
  const std::function<void()>* body_ = nullptr;
  unsigned index_ = 0;
  std::vector<std::thread> threads_;
};

thread_local unsigned Pool::exchanges = 0;
thread_local unsigned Pool::polls = 0;

thread_local Pool* Pool::own = nullptr;

Pool& pool() { return *Pool::own; }

Pool& pool_of(unsigned threads) {
  static Pool blocks(kThreads);
  static Pool warps(kWarp);
  return threads == kWarp ? warps : blocks;
}

std::map<const void*, std::size_t> shared_allowances;

}  // namespace

cudaError_t allow_shared_memory(const void* kernel, int bytes) {
  if (bytes > machine().shared_bytes) return cudaErrorInvalidValue;
  shared_allowances[kernel] = bytes;
  return cudaSuccess;
}

cudaError_t enqueue_kernel(const cudaLaunchConfig_t& config, const void* kernel, std::function<void()> body) {
  if (config.gridDim.x == 0 || (config.blockDim.x != kThreads && config.blockDim.x != kWarp))
    return cudaErrorInvalidConfiguration;
  if (config.dynamicSmemBytes > std::max(std::size_t{48} * 1024, shared_allowances[kernel]))
    return cudaErrorInvalidValue;
  enqueue(config.stream, [config, body = std::move(body)] {
    char* shared = reinterpret_cast<char*>(slpforge::kernels::gpu::shared_memory);
    const std::size_t size = config.dynamicSmemBytes;
    ASAN_POISON_MEMORY_REGION(shared + size, kMostSharedBytes - size);
    for (unsigned block = 0; block < config.gridDim.x; ++block) {
      std::memset(shared, 0xFF, size);  // NaN: shared memory starts out as anything.
      pool_of(config.blockDim.x).run_block(body, block);
    }
    ASAN_UNPOISON_MEMORY_REGION(shared, kMostSharedBytes);
  });
  return cudaSuccess;
}

void __syncthreads() { pool().block.wait(); }

void __syncwarp() { pool().warps[threadIdx.x / kWarp].wait(); }

int __syncthreads_or(int predicate) {
  std::array<int, kThreads>& predicates = pool().predicates[Pool::polls++ % 2];
  predicates[threadIdx.x] = predicate;
  __syncthreads();
  for (const int one : predicates) predicate |= one;
  return predicate;
}

std::uint64_t exchange_in_warp(std::uint64_t value, int lane_mask) {
  std::array<std::uint64_t, kThreads>& values = pool().exchanged[Pool::exchanges++ % 2];
  values[threadIdx.x] = value;
  pool().warps[threadIdx.x / kWarp].wait();
  return values[threadIdx.x ^ static_cast<unsigned>(lane_mask)];
}

}  // namespace cuda_on_host
