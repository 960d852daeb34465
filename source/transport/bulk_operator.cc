#include <cutwind/base/huge_pages.h>
#include <cutwind/base/modes.h>
#include <cutwind/base/threads.h>

#include <cutwind/operator/kernels/tables.h>

#include <cutwind/transport/bulk_operator.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cutwind
{
  namespace
  {
    using kernels::Task;
    using kernels::Wind;

    bool
    is_kernel_lane(const Task &task, const unsigned int lane)
    {
      return (task.kernel_lanes >> lane & 1) != 0;
    }

    Wind
    wind_of(const double smallest_speed, const double largest_speed)
    {
      if (smallest_speed >= 0.)
        return Wind::forward;
      return largest_speed <= 0. ? Wind::backward : Wind::mixed;
    }
  } // namespace

  BulkOperator::BulkOperator(const unsigned int  dimension,
                             const unsigned int  degree,
                             const Coordinates  &cell_size,
                             const BulkVelocity &velocity,
                             std::vector<Task>   tasks)
    : dimension(dimension)
    , degree(degree)
    , cell_size(cell_size)
    , tasks(std::move(tasks))
  {
    if (velocity.affine)
      use_affine(*velocity.affine);
    else
      store(velocity);

    for (Task &task : this->tasks)
      task.has_mixed_wind =
        std::count(task.winds.begin(), task.winds.end(), Wind::mixed) > 0;
  }

  void
  BulkOperator::apply(const std::size_t      begin,
                      const std::size_t      end,
                      const kernels::Update &update) const
  {
    constexpr std::array advect = {&kernels::advect<1>,
                                   &kernels::advect<2>,
                                   &kernels::advect<3>};
    advect[dimension - 1](degree,
                          velocity,
                          {tasks.data(), tasks.size(), begin, end},
                          update);
  }

  std::size_t
  BulkOperator::stored_bytes() const
  {
    return sizeof(double) *
           (modes.size() + faces[0].size() + faces[1].size() + faces[2].size());
  }

  void
  BulkOperator::use_affine(const BulkVelocity::Affine &field)
  {
    for (unsigned int d = 0; d < dimension; ++d)
      {
        velocity.field.at_origin[d] = field.at_origin[d] / cell_size[d];
        for (unsigned int e = 0; e < dimension; ++e)
          {
            velocity.field.slopes[e][d] = field.slopes[e][d] / cell_size[d];
            if (field.slopes[e][d] != 0.)
              velocity.kind = kernels::CellVelocity::affine;
          }
      }
    for (Task &task : tasks)
      set_affine_winds(task);
  }

  void
  BulkOperator::set_affine_winds(Task &task) const
  {
    for (unsigned int face = 0; face < 2 * dimension; ++face)
      {
        // The range of b_d over the box around these faces of all lanes.
        const unsigned int d        = face / 2;
        double             smallest = velocity.field.at_origin[d];
        double             largest  = smallest;
        for (unsigned int e = 0; e < dimension; ++e)
          {
            const double slope  = velocity.field.slopes[e][d];
            const double start  = task.first_cell[e] + (e == d ? face % 2 : 0);
            const double length = (e == 0 ? lanes : 1) - (e == d ? 1 : 0);
            smallest += slope * start + std::min(slope * length, 0.);
            largest += slope * start + std::max(slope * length, 0.);
          }
        task.winds[face] = wind_of(smallest, largest);
      }
  }

  void
  BulkOperator::store(const BulkVelocity &field)
  {
    const unsigned int n = degree + 1;
    face_weights.assign(kernels::n_face_points(dimension, degree), 1.);
    for (unsigned int q = 0; q < face_weights.size(); ++q)
      for (unsigned int d = 1, rest = q; d < dimension; ++d, rest /= n)
        face_weights[q] *=
          static_cast<double>(kernels::legendre::gauss_weight(n, rest % n));

    const std::array<std::size_t, 3> n_records = link_records();
    if (degree > 0)
      modes = large_array<AlignedNumbers>(tasks.size() * dimension *
                                          n_modes(dimension, degree) * lanes);
    for (unsigned int d = 0; d < dimension; ++d)
      {
        faces[d]          = large_array<AlignedNumbers>(n_records[d] *
                                               face_weights.size() * lanes);
        velocity.faces[d] = faces[d].data();
      }
    velocity.kind          = kernels::CellVelocity::stored;
    velocity.modes         = modes.data();
    velocity.upper_records = upper_records.data();

    for_each_range(tasks.size(),
                   64,
                   [&](const std::size_t begin, const std::size_t end) {
                     for (std::size_t number = begin; number < end; ++number)
                       store_task(field, number);
                   });
  }

  std::array<std::size_t, 3>
  BulkOperator::link_records()
  {
    constexpr std::uint32_t    none = std::numeric_limits<std::uint32_t>::max();
    std::vector<std::uint32_t> task_of_pack;
    for (std::size_t number = 0; number < tasks.size(); ++number)
      {
        const std::size_t pack = tasks[number].pack;
        task_of_pack.resize(std::max(task_of_pack.size(), pack + 1), none);
        task_of_pack[pack] = number;
      }

    std::array<std::size_t, 3> n_records = {
      {tasks.size(), tasks.size(), tasks.size()}};
    upper_records.resize(tasks.size());
    for (std::size_t number = 0; number < tasks.size(); ++number)
      for (unsigned int d = 0; d < dimension; ++d)
        {
          const std::uint32_t above = tasks[number].neighbors[2 * d + 1];
          const bool          has_task =
            above < task_of_pack.size() && task_of_pack[above] != none;
          upper_records[number][d] =
            has_task ? task_of_pack[above] : n_records[d]++;
        }
    return n_records;
  }

  void
  BulkOperator::store_task(const BulkVelocity &field, const std::size_t number)
  {
    Task             &task     = tasks[number];
    const std::size_t n        = n_modes(dimension, degree);
    const std::size_t n_points = face_weights.size();

    std::vector<double>   cell_modes(dimension * n);
    std::vector<double>   cell_faces(2 * n_points * dimension);
    std::array<double, 6> smallest = {};
    std::array<double, 6> largest  = {};
    for (unsigned int lane = 0; lane < lanes; ++lane)
      {
        if (!is_kernel_lane(task, lane))
          continue;
        std::array<std::uint32_t, 3> cell = task.first_cell;
        cell[0] += lane;
        field.project(cell, cell_modes.data(), cell_faces.data());

        if (degree > 0)
          for (std::size_t i = 0; i < cell_modes.size(); ++i)
            modes[(number * cell_modes.size() + i) * lanes + lane] =
              cell_modes[i] / cell_size[i / n];

        for (unsigned int face = 0; face < 2 * dimension; ++face)
          {
            const double *values = &cell_faces[face * n_points];
            const auto [min, max] =
              std::minmax_element(values, values + n_points);
            smallest[face] = std::min(smallest[face], *min);
            largest[face]  = std::max(largest[face], *max);
            store_face(number, lane, face, values);
          }
      }
    std::transform(smallest.begin(),
                   smallest.end(),
                   largest.begin(),
                   task.winds.begin(),
                   wind_of);
  }

  void
  BulkOperator::store_face(const std::size_t  number,
                           unsigned int       lane,
                           const unsigned int face,
                           const double      *values)
  {
    const unsigned int d      = face / 2;
    std::size_t        record = number;
    if (face % 2 == 1)
      {
        if (d == 0)
          lane = (lane + 1) % lanes;
        if (d > 0 || lane == 0)
          record = upper_records[number][d];
        if (record < tasks.size() && is_kernel_lane(tasks[record], lane))
          return;
      }
    for (std::size_t q = 0; q < face_weights.size(); ++q)
      faces[d][(record * face_weights.size() + q) * lanes + lane] =
        values[q] * face_weights[q] / cell_size[d];
  }
} // namespace cutwind
