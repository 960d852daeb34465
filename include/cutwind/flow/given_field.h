#ifndef CUTWIND_FLOW_GIVEN_FIELD_H
#define CUTWIND_FLOW_GIVEN_FIELD_H

#include <cutwind/base/collective.h>

#include <cutwind/flow/velocity_field.h>

#include <cutwind/expression/expression.h>

namespace cutwind
{
  /// The velocity of Problem/Velocity: one formula for each direction.
  template <int dim>
  class GivenField : public VelocityField<dim>
  {
  public:
    GivenField(const Geometry<dim>    &geometry,
               std::vector<Expression> components);

    std::vector<Tensor<1, dim>>
    values(const std::vector<ElementId>  &elements,
           const std::vector<Point<dim>> &points) const override;

    std::vector<double>
    normal_values(ElementId            element,
                  const Face<dim>     &face,
                  const FaceRule<dim> &rule) const override;

    std::optional<unsigned int>
    degree() const override;

    bool
    is_affine() const override
    {
      return degree().value_or(2) <= 1;
    }

    void
    check(double speed, SetupReport &report) const override;

  private:
    /// The coordinate of a side, the same for both cells. A periodic side lies
    /// at the lower end of the box.
    double
    position_of_side(CellId cell, unsigned int side) const;



    void
    check_periodicity(double speed) const;

    /// The largest divergence that central differences find at the centres of
    /// some thousand cells. They find even a faint one, if it is widespread.
    Largest
    sample_divergence(double speed, std::uint64_t n_cells) const;

    const Geometry<dim>          &geometry;
    const std::vector<Expression> components;
  };
} // namespace cutwind

#endif
