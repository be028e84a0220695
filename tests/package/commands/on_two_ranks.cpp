// Derives on a communicator of the first two ranks, while any others stay out of it.
#include <slpforge/derive.hpp>
#include <slpforge/mpi.hpp>

int main(int argc, char** argv) {
  int provided = 0;
  int rank = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm two = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank < 2 ? 0 : MPI_UNDEFINED, rank, &two);

  bool passed = true;
  if (two != MPI_COMM_NULL) {
    const slpforge::Runtime runtime{.ranks = slpforge::ranks_of(two), .threads = 1};
    const slpforge::DeriveResult result = slpforge::run_derive(
        {.day_types = {3, 4}, .profiles = {2}, .stores = {"meters.h5"}, .output = "model-of-two"}, runtime);
    passed = runtime.ranks.size() == 2 && result.profiles == 2;
    MPI_Comm_free(&two);
  }
  MPI_Finalize();
  return passed ? 0 : 1;
}
