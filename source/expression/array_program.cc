#include <cutwind/expression/array_program.h>

#include <algorithm>
#include <cmath>
#include <new>

namespace cutwind::expression
{
  namespace
  {
    using Index = Formula::Index;

    enum class Stage
    {
      time,
      coordinates,
      space,
      last
    };

    Stage
    stage_of(const Formula::Node &node)
    {
      if (!node.depends_on_space)
        return Stage::time;
      if (node.operation == Operation::coordinate)
        return Stage::coordinates;
      return node.depends_on_time ? Stage::last : Stage::space;
    }

    ArrayProgram::Cache
    allocate(const std::size_t size)
    {
      auto memory =
        hwy::AllocateAligned<double>(std::max<std::size_t>(size, 1));
      if (!memory)
        throw std::bad_alloc();
      return memory;
    }

    /// Work memory of the calling thread. It never shrinks, so that a thread
    /// soon stops allocating.
    double *
    thread_workspace(const std::size_t size)
    {
      thread_local ArrayProgram::Cache workspace;
      thread_local std::size_t         capacity = 0;
      if (size > capacity)
        {
          workspace = allocate(size);
          capacity  = size;
        }
      return workspace.get();
    }
  } // namespace

  ArrayProgram::ArrayProgram(const Formula     &formula,
                             const unsigned int dimension)
    : dimension(dimension)
  {
    compile(formula);
  }

  void
  ArrayProgram::compile(const Formula &formula)
  {
    const auto &nodes = formula.nodes;

    std::vector<unsigned int> uses_left(nodes.size(), 0);
    std::vector<bool>         outlives_space_stage(nodes.size(), false);
    outlives_space_stage.back() = true;
    for (const Formula::Node &node : nodes)
      for (unsigned int i = 0; i < n_arguments(node.operation); ++i)
        {
          ++uses_left[node.arguments[i]];
          if (stage_of(node) == Stage::last)
            outlives_space_stage[node.arguments[i]] = true;
        }

    std::vector<Place>        places(nodes.size());
    std::vector<unsigned int> free_slots;

    const auto new_place = [&](const Index n) -> Place {
      if (outlives_space_stage[n] && !nodes[n].depends_on_time)
        return {Place::kept, n_kept_slots++};
      if (free_slots.empty())
        return {Place::scratch, n_scratch_slots++};
      const unsigned int slot = free_slots.back();
      free_slots.pop_back();
      return {Place::scratch, slot};
    };

    const auto add_uniform = [&](const Index n) {
      places[n] = {Place::uniform,
                   static_cast<unsigned int>(time_stage.size())};
      for (Index &argument : time_stage.emplace_back(nodes[n]).arguments)
        argument = places[argument].slot;
    };

    // The result takes its place first, so it never overlaps an argument.
    const auto add_instruction = [&](const Index               n,
                                     std::vector<Instruction> &list) {
      places[n] = new_place(n);
      Instruction instruction{nodes[n].operation, places[n], {}};
      for (unsigned int i = 0; i < n_arguments(nodes[n].operation); ++i)
        {
          const Index argument     = nodes[n].arguments[i];
          instruction.arguments[i] = places[argument];
          if (--uses_left[argument] == 0 &&
              places[argument].area == Place::scratch)
            free_slots.push_back(places[argument].slot);
        }
      list.push_back(instruction);
    };

    // Unused arguments point to the first uniform slot.
    time_stage.emplace_back();
    for (const Stage stage :
         {Stage::time, Stage::coordinates, Stage::space, Stage::last})
      for (Index n = 0; n < nodes.size(); ++n)
        if (stage_of(nodes[n]) != stage)
          continue;
        else if (stage == Stage::time)
          add_uniform(n);
        else if (stage == Stage::coordinates)
          coordinates[static_cast<unsigned int>(nodes[n].value)] = places[n] =
            new_place(n);
        else
          add_instruction(n, stage == Stage::space ? space_stage : last_stage);
    result_place = places.back();
  }

  Memory
  ArrayProgram::prepare(const double time) const
  {
    const std::size_t uniform_size = time_stage.size() * max_lanes;
    double *const     uniforms     = thread_workspace(
      uniform_size + (n_kept_slots + n_scratch_slots) * batch_size);

    double *slot = uniforms;
    for (const Formula::Node &node : time_stage)
      {
        double value = node.value;
        if (node.operation == Operation::time)
          value = time;
        else if (node.table)
          value = node.table->value(uniforms[node.arguments[0] * max_lanes]);
        else if (node.operation != Operation::constant)
          value = apply(node.operation,
                        uniforms[node.arguments[0] * max_lanes],
                        uniforms[node.arguments[1] * max_lanes],
                        uniforms[node.arguments[2] * max_lanes]);
        slot = std::fill_n(slot, max_lanes, value);
      }

    double *const kept = uniforms + uniform_size;
    return {{{uniforms, kept, kept + n_kept_slots * batch_size}},
            {{max_lanes, batch_size, batch_size}}};
  }

  void
  ArrayProgram::use_cache(const Cache      &cache,
                          const std::size_t first,
                          const std::size_t n,
                          Memory           &memory) const
  {
    memory.begin[Place::kept]    = cache.get() + first * n_kept_slots;
    memory.distance[Place::kept] = padded(n);
  }

  void
  ArrayProgram::run_space_stage(const Memory     &memory,
                                const std::size_t n,
                                const double     *points) const
  {
    for (unsigned int d = 0; d < dimension; ++d)
      if (const auto &place = coordinates[d])
        {
          double *const coordinate = memory[*place];
          for (std::size_t i = 0; i < n; ++i)
            coordinate[i] = points[i * dimension + d];
          std::fill(coordinate + n, coordinate + padded(n), points[d]);
        }
    if (!space_stage.empty())
      run(space_stage, memory, n);
  }

  bool
  ArrayProgram::run_last_stage(const Memory     &memory,
                               const std::size_t n,
                               double           *result) const
  {
    if (!last_stage.empty())
      run(last_stage, memory, n);

    const double *const values = memory[result_place];
    if (result_place.area != Place::uniform)
      return copy_finite(values, n, result);
    std::fill_n(result, n, values[0]);
    return std::isfinite(values[0]);
  }

  bool
  ArrayProgram::evaluate(const std::size_t n_points,
                         const double     *points,
                         const double      time,
                         double           *result) const
  {
    const Memory memory         = prepare(time);
    bool         all_are_finite = true;
    for (std::size_t first = 0; first < n_points; first += batch_size)
      {
        const std::size_t n = std::min(batch_size, n_points - first);
        run_space_stage(memory, n, points + first * dimension);
        all_are_finite &= run_last_stage(memory, n, result + first);
      }
    return all_are_finite;
  }

  ArrayProgram::Cache
  ArrayProgram::make_cache(const std::size_t n_points,
                           const double     *points) const
  {
    Cache  cache  = allocate(padded(n_points) * n_kept_slots);
    Memory memory = prepare(0.);
    for (std::size_t first = 0; first < n_points; first += batch_size)
      {
        const std::size_t n = std::min(batch_size, n_points - first);
        use_cache(cache, first, n, memory);
        run_space_stage(memory, n, points + first * dimension);
      }
    return cache;
  }

  bool
  ArrayProgram::evaluate(const std::size_t n_points,
                         const Cache      &cache,
                         const double      time,
                         double           *result) const
  {
    Memory memory         = prepare(time);
    bool   all_are_finite = true;
    for (std::size_t first = 0; first < n_points; first += batch_size)
      {
        const std::size_t n = std::min(batch_size, n_points - first);
        use_cache(cache, first, n, memory);
        all_are_finite &= run_last_stage(memory, n, result + first);
      }
    return all_are_finite;
  }
} // namespace cutwind::expression
