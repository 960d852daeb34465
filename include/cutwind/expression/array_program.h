#ifndef CUTWIND_EXPRESSION_ARRAY_PROGRAM_H
#define CUTWIND_EXPRESSION_ARRAY_PROGRAM_H

#include <cutwind/expression/array_kernels.h>
#include <cutwind/expression/formula.h>

#include <hwy/aligned_allocator.h>

#include <optional>
#include <vector>

namespace cutwind::expression
{
  /// A formula as instructions on arrays, in three stages: what depends on
  /// time alone, on space alone, and on both. The last two run over batches of
  /// points that stay in the first-level cache.
  class ArrayProgram
  {
  public:
    /// The parts of the formula that depend on space alone, at fixed points.
    using Cache = hwy::AlignedFreeUniquePtr<double[]>;

    ArrayProgram(const Formula &formula, unsigned int dimension);

    /// Evaluates the formula at the points, and returns whether all values are
    /// finite.
    bool
    evaluate(std::size_t   n_points,
             const double *points,
             double        time,
             double       *result) const;

    Cache
    make_cache(std::size_t n_points, const double *points) const;

    bool
    evaluate(std::size_t  n_points,
             const Cache &cache,
             double       time,
             double      *result) const;

  private:
    static constexpr std::size_t batch_size = 256;

    void
    compile(const Formula &formula);

    /// Returns this thread's work arrays, with the parts that do not depend on
    /// space evaluated.
    Memory
    prepare(double time) const;

    /// Makes @p memory use the cached values of the @p n points from @p first
    /// on.
    void
    use_cache(const Cache &cache,
              std::size_t  first,
              std::size_t  n,
              Memory      &memory) const;

    void
    run_space_stage(const Memory &memory,
                    std::size_t   n,
                    const double *points) const;

    bool
    run_last_stage(const Memory &memory, std::size_t n, double *result) const;

    unsigned int dimension;

    /// The nodes that do not depend on space. Their arguments are slots, and
    /// their own slot is their position.
    std::vector<Formula::Node> time_stage;
    std::vector<Instruction>   space_stage;
    std::vector<Instruction>   last_stage;

    std::array<std::optional<Place>, 3> coordinates;
    Place                               result_place;
    unsigned int                        n_kept_slots    = 0;
    unsigned int                        n_scratch_slots = 0;
  };
} // namespace cutwind::expression

#endif
