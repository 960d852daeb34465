#include <cutwind/base/modes.h>

#include <cutwind/flow/models/stokes_system.h>

namespace cutwind
{
  namespace
  {
    Matrix
    first_columns(const Matrix &values, const unsigned int n)
    {
      Matrix result(values.m(), n);
      result.add(values, 1.);
      return result;
    }

    /// The values of v.direction for each vector-valued function v, which goes
    /// by [component][mode].
    template <int dim>
    Matrix
    along(const Matrix &values, const std::vector<Tensor<1, dim>> &directions)
    {
      Matrix result(values.m(), dim * values.n());
      for (std::size_t q = 0; q < values.m(); ++q)
        for (unsigned int c = 0; c < dim; ++c)
          for (std::size_t i = 0; i < values.n(); ++i)
            result(q, c * values.n() + i) = values(q, i) * directions[q][c];
      return result;
    }

    Matrix
    number(const double value)
    {
      return Matrix(1, 1, &value);
    }
  } // namespace

  template <int dim>
  StokesSystem<dim>::StokesSystem(const FlowMesh<dim>  &mesh,
                                  const Tensor<1, dim> &drive)
    : n(mesh.space.n_modes)
    , n_pressure(n_modes(dim, mesh.space.degree - 1))
    , viscous(mesh.nodes, n, n, dim)
    , gradient(mesh.nodes, dim * n, n_pressure)
    , divergence(mesh.nodes, n_pressure, dim * n)
    , force(mesh.nodes.make_vector(dim * n))
    , conductances(mesh.nodes, 1, 1)
    , prolongation(mesh.nodes, n_pressure, 1)
    , slopes(mesh.nodes.n_owned())
    , mesh(mesh)
    , drive(drive)
  {
    mesh.assemble(
      {[this](const ElementId element, CopyData &copy) {
         cell_worker(element, copy);
       },
       [this](const ElementId element, const Face<dim> &face, CopyData &copy) {
         face_worker(element, face, copy);
       },
       [this](const ElementId element, const Face<dim> &face, CopyData &copy) {
         boundary_worker(element, face, copy);
       }},
      [this](const CopyData::Block &block) { copier(block); });

    find_prolongation();

    // The first function is 1, and the others have the mean 0.
    for (unsigned int node = 0; node < mesh.nodes.n_owned(); ++node)
      for (unsigned int c = 0; c < dim; ++c)
        force.local_element((node * dim + c) * n) +=
          drive[c] * mesh.volumes[node];
  }

  template <int dim>
  void
  StokesSystem<dim>::find_prolongation()
  {
    const Nodes &nodes = mesh.nodes;
    for (unsigned int node = 0; node < nodes.n_owned(); ++node)
      {
        *prolongation.block(nodes.entry(node, node)) = 1.;
        slopes[node].gauss_jordan();
        for (std::size_t entry = nodes.row_starts[node];
             entry < nodes.row_starts[node + 1];
             ++entry)
          for (unsigned int i = 1; i < std::min(n_pressure, dim + 1U); ++i)
            for (unsigned int c = 0; c < dim; ++c)
              prolongation.block(entry)[i] +=
                slopes[node](i - 1, c) *
                gradient.block(entry)[std::size_t{c} * n];
      }
    slopes = {};
  }

  template <int dim>
  void
  StokesSystem<dim>::cell_worker(const ElementId element, CopyData &copy) const
  {
    const auto &walls         = mesh.laplacian.walls(element);
    Matrix      viscous_terms = mesh.laplacian.stiffness(element);
    accumulate(viscous_terms,
               2. * mesh.trace_constants[mesh.node(element)],
               walls.values);
    accumulate(viscous_terms, -1., walls.mixed);
    accumulate(viscous_terms, -1., transposed(walls.mixed));
    add(to_viscous,
        element,
        element,
        1.,
        mesh.block_in_patch(element, viscous_terms),
        copy);

    const Basis<dim> &basis = mesh.space.basis(element);
    const Rule<dim>  &rule  = mesh.space.rule(element);
    const Matrix values     = mesh.in_patch(element, basis.values(rule.points));
    Matrix       linear(dim);
    Matrix       pressure_terms(dim * n, n_pressure);
    for (unsigned int c = 0; c < dim; ++c)
      {
        const Matrix derivatives =
          mesh.in_patch(element,
                        basis.derivatives(rule.points,
                                          {rule.size(),
                                           face_normal<dim>(2 * c + 1)}));
        linear.add(Matrix(1, dim, &derivatives(0, 1)), rule.measure(), c);
        pressure_terms.add(integrate(values,
                                     rule.weights,
                                     first_columns(derivatives, n_pressure)),
                           1.,
                           c * n);
      }
    add(to_slopes, element, element, 1., linear, copy);
    add_pressure_term(element, 1., pressure_terms, copy);
  }

  template <int dim>
  void
  StokesSystem<dim>::face_worker(const ElementId  element,
                                 const Face<dim> &face,
                                 CopyData        &copy) const
  {
    const auto [rule, mean, w, u] = mesh.interface(element, face);
    add(to_viscous,
        element,
        element,
        1.,
        Laplacian<dim>::own_terms(w, rule.weights, mean),
        copy);
    add(to_viscous,
        element,
        face.neighbor,
        1.,
        Laplacian<dim>::terms_across(w, u, rule.weights, mean),
        copy);

    const Matrix own_normal   = along(w.values, rule.normals);
    const Matrix own_pressure = first_columns(w.values, n_pressure);
    add_pressure_term(element,
                      -mean.other,
                      integrate(own_normal, rule.weights, own_pressure),
                      copy);
    add(to_gradient,
        element,
        face.neighbor,
        mean.other,
        integrate(own_normal,
                  rule.weights,
                  first_columns(u.values, n_pressure)),
        copy);
    add(to_divergence,
        element,
        face.neighbor,
        -mean.own,
        integrate(own_pressure, rule.weights, along(u.values, rule.normals)),
        copy);
    const Geometry<dim> &geometry = mesh.space.geometry;
    const double         distance =
      std::abs((geometry.size_of(element) + geometry.size_of(face.neighbor)) *
               rule.normals[0]) /
      2.;
    if (face.neighbor != element)
      add(to_conductances,
          element,
          face.neighbor,
          1.,
          number(rule.measure() / distance),
          copy);
  }

  template <int dim>
  void
  StokesSystem<dim>::boundary_worker(const ElementId  element,
                                     const Face<dim> &face,
                                     CopyData        &copy) const
  {
    if (mesh.laplacian.is_among_walls(face))
      return;

    const Geometry<dim> &geometry = mesh.space.geometry;
    const Boundary::Role role     = geometry.boundary.parts[face.part].role;
    const auto [rule, mean, v, unused] = mesh.interface(element, face);
    const Matrix normal                = along(v.values, rule.normals);

    // The terms that fix the normal part of the velocity alone.
    add(to_coupling,
        element,
        element,
        role == Boundary::Role::symmetry ? 1. : -1.,
        Laplacian<dim>::own_terms({normal, along(v.fluxes, rule.normals)},
                                  rule.weights,
                                  mean),
        copy);
    if (role == Boundary::Role::symmetry)
      return;

    add(to_viscous,
        element,
        element,
        1.,
        Laplacian<dim>::own_terms(v, rule.weights, mean),
        copy);

    add_pressure_term(element,
                      -1.,
                      integrate(normal,
                                rule.weights,
                                first_columns(v.values, n_pressure)),
                      copy);
    add(to_conductances,
        element,
        element,
        1.,
        number(2. * rule.measure() * std::sqrt(dim) /
               geometry.size_of(element).norm()),
        copy);
    if (role == Boundary::Role::inlet)
      add(to_force,
          element,
          element,
          -1.,
          integrate(normal, rule.weights, first_columns(v.values, 1)),
          copy);
  }

  template <int dim>
  void
  StokesSystem<dim>::add(const Target    target,
                         const ElementId test,
                         const ElementId trial,
                         const double    factor,
                         const Matrix   &block,
                         CopyData       &copy) const
  {
    copy.add({Operand::Kind::patch, mesh.node(test), target},
             {Operand::Kind::patch, mesh.node(trial)},
             factor,
             block);
  }

  template <int dim>
  void
  StokesSystem<dim>::add_pressure_term(const ElementId element,
                                       const double    factor,
                                       const Matrix   &block,
                                       CopyData       &copy) const
  {
    add(to_gradient, element, element, factor, block, copy);
    add(to_divergence, element, element, factor, transposed(block), copy);
  }

  template <int dim>
  void
  StokesSystem<dim>::copier(const CopyData::Block &block)
  {
    const unsigned int node   = block.row.number;
    const unsigned int target = block.row.target;
    if (target == to_coupling)
      accumulate(viscous.couplings[node], 1., block.matrix);
    else if (target == to_slopes)
      accumulate(slopes[node], 1., block.matrix);
    else if (target == to_force)
      for (unsigned int i = 0; i < dim * n; ++i)
        force.local_element(node * dim * n + i) += block.matrix(i, 0);
    else
      (target == to_viscous    ? viscous :
       target == to_gradient   ? gradient :
       target == to_divergence ? divergence :
                                 conductances)
        .add(node, block.column.number, block.matrix);
  }

  CUTWIND_INSTANTIATE(struct StokesSystem);
} // namespace cutwind
