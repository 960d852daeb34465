#include <cutwind/transport/stabilization/stabilization.h>

namespace cutwind
{
  template <int dim>
  void
  Stabilization<dim>::cell_worker(const ElementIntegrals<dim> &integrals,
                                  CopyData                    &copy) const
  {
    const Operand own = Operand::of(integrals.element);
    copy.add(own, own, plain_weight(integrals.element), integrals.transport);
  }

  template <int dim>
  void
  Stabilization<dim>::face_worker(const ElementIntegrals<dim> &integrals,
                                  const unsigned int           f,
                                  CopyData                    &copy) const
  {
    const FaceIntegrals<dim> &face   = integrals.faces[f];
    const Operand             own    = Operand::of(integrals.element);
    const double              weight = plain_weight(integrals.element);
    copy.add(own, own, weight, face.outflow);
    copy.add(own, Operand::of(face.face.neighbor), -weight, face.upstream);
  }

  template <int dim>
  void
  Stabilization<dim>::boundary_worker(const ElementIntegrals<dim> &integrals,
                                      const unsigned int           f,
                                      CopyData                    &copy) const
  {
    const FaceIntegrals<dim> &face   = integrals.faces[f];
    const Operand             own    = Operand::of(integrals.element);
    const double              weight = plain_weight(integrals.element);
    copy.add(own, own, weight, face.outflow);
    copy.book(Budget::outflow_entry(face.face.part), own, 1., face.outflow);
    if (face.upstream.empty())
      return;

    const Operand data = copy.make_load(face.inflow_points, face.upstream);
    copy.add(own, data, -weight, copy.identity());
    copy.book(Budget::inflow_entry(face.face.part), data, 1., copy.identity());
  }

  CUTWIND_INSTANTIATE(class Stabilization);
} // namespace cutwind
