#ifndef CUTWIND_FLOW_VELOCITY_FIELD_H
#define CUTWIND_FLOW_VELOCITY_FIELD_H

#include <cutwind/base/results.h>

#include <cutwind/space/space.h>

#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  /// A steady velocity beta, as the user gives it or a solver finds it.
  ///
  /// It is asked by element, with points measured from the origin of the
  /// element's cell, since it may jump from one element to the next. An
  /// implementation answers from any thread for the owned elements, and for
  /// those that fetch() has covered. The weak form does not read it directly,
  /// but through a Velocity.
  template <int dim>
  class VelocityField
  {
  public:
    virtual ~VelocityField() = default;

    /// beta at the @p points of each of the elements in turn.
    virtual std::vector<Tensor<1, dim>>
    values(const std::vector<ElementId>  &elements,
           const std::vector<Point<dim>> &points) const = 0;

    /// beta.n at the points of a rule on a face. The two elements at a face
    /// must get opposite values, to the last bit.
    virtual std::vector<double>
    normal_values(ElementId            element,
                  const Face<dim>     &face,
                  const FaceRule<dim> &rule) const = 0;

    /// The pressure at points of an element. It is empty unless the field is
    /// computed.
    virtual std::vector<double>
    pressures(ElementId, const std::vector<Point<dim>> &) const
    {
      return {};
    }

    /// Whether a solver has found it.
    virtual bool
    is_computed() const
    {
      return false;
    }

    /// What a checkpoint keeps of a computed field: some numbers for each owned
    /// element with a flow, and the solver's iterations as the step.
    virtual State
    state() const
    {
      return {};
    }

    /// Its total degree on each element, if it is a polynomial there.
    virtual std::optional<unsigned int>
    degree() const = 0;

    /// Whether one affine function gives it in the whole domain.
    virtual bool
    is_affine() const = 0;

    /// Collective. Covers the elements within @p distance bricks of this
    /// rank's.
    virtual void
    fetch(unsigned int /*distance*/) const
    {}

    /// Collective. Throws an InputError if the field does not suit the
    /// geometry, and warns if it is not free of divergence. @p speed is its
    /// largest magnitude.
    virtual void
    check(double /*speed*/, SetupReport &) const
    {}
  };
} // namespace cutwind

#endif
