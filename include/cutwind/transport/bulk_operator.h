#ifndef CUTWIND_TRANSPORT_BULK_OPERATOR_H
#define CUTWIND_TRANSPORT_BULK_OPERATOR_H

#include <cutwind/flow/bulk_velocity.h>

#include <cutwind/operator/aligned_numbers.h>
#include <cutwind/operator/bulk_kernel.h>

#include <cutwind/transport/kernels/advection.h>

#include <vector>

namespace cutwind
{
  /// Advection on regular cells: a list of packs, and the velocity on them in
  /// the form that the vector kernel reads.
  class BulkOperator : public BulkKernel
  {
  public:
    /// Also notes in each task which way the flow crosses its faces.
    BulkOperator(unsigned int               dimension,
                 unsigned int               degree,
                 const Coordinates         &cell_size,
                 const BulkVelocity        &velocity,
                 std::vector<kernels::Task> tasks);

    BulkOperator(const BulkOperator &) = delete;

    BulkOperator &
    operator=(const BulkOperator &) = delete;

    void
    apply(std::size_t            begin,
          std::size_t            end,
          const kernels::Update &update) const override;

    std::size_t
    stored_bytes() const override;

  private:
    void
    use_affine(const BulkVelocity::Affine &field);

    void
    set_affine_winds(kernels::Task &task) const;

    void
    store(const BulkVelocity &field);

    /// Sets `upper_records`, and returns the number of records along each axis.
    std::array<std::size_t, 3>
    link_records();

    void
    store_task(const BulkVelocity &field, std::size_t number);

    /// Stores beta_d on one face of a cell, unless the cell above it does.
    void
    store_face(std::size_t   number,
               unsigned int  lane,
               unsigned int  face,
               const double *values);

    const unsigned int         dimension;
    const unsigned int         degree;
    const Coordinates          cell_size;
    std::vector<kernels::Task> tasks;
    kernels::CellVelocity      velocity;

    /// What a stored `velocity` points to.
    AlignedNumbers                            modes;
    std::array<AlignedNumbers, 3>             faces;
    std::vector<std::array<std::uint32_t, 3>> upper_records;

    std::vector<double> face_weights;
  };
} // namespace cutwind

#endif
