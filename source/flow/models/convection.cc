#include <cutwind/base/collective.h>
#include <cutwind/base/dimensions.h>
#include <cutwind/base/threads.h>
#include <cutwind/base/vectorized.h>
#include <cutwind/flow/models/convection.h>
#include <cutwind/linalg/dense.h>

namespace cutwind
{
  template <int dim>
  Matrix
  Convection<dim>::volume_terms(const ElementId element) const
  {
    const Basis<dim> &basis = mesh.space.basis(element);
    const Rule<dim>   rule  = mesh.space.rule(element);
    const Matrix values     = mesh.in_patch(element, basis.values(rule.points));

    Matrix result(n * (n - 1) / 2, dim * n);
    Matrix skew(rule.size(), result.m());
    for (unsigned int c = 0; c < dim; ++c)
      {
        const Matrix slopes =
          mesh.in_patch(element,
                        basis.derivatives(rule.points,
                                          {rule.size(),
                                           face_normal<dim>(2 * c + 1)}));
        double *entry = skew.begin();
        for (std::size_t q = 0; q < rule.size(); ++q)
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < i; ++j)
              *entry++ =
                values(q, i) * slopes(q, j) - values(q, j) * slopes(q, i);
        result.add(integrate(skew, rule.weights, values), 0.5, 0, c * n);
      }
    return result;
  }

  template <int dim>
  Convection<dim>::Convection(const FlowMesh<dim> &mesh)
    : mesh(mesh)
    , n(mesh.space.n_modes)
    , nodes(mesh.nodes.n_owned())
  {
    const Geometry<dim>                 &geometry = mesh.space.geometry;
    Cache<std::shared_ptr<const Matrix>> of_whole;
    const auto                           build = [&](const std::size_t number) {
      Node                        &node = nodes[number];
      const std::vector<ElementId> members =
        mesh.members(mesh.nodes.keys[number]);
      const auto sum_over_members = [&]() {
        Matrix sum;
        for (const ElementId member : members)
          accumulate(sum, 1., volume_terms(member));
        return std::make_shared<const Matrix>(std::move(sum));
      };
      node.volume = members.size() == 1 && geometry.is_whole(members[0]) ?
                                                of_whole.get(0, sum_over_members) :
                                                sum_over_members();

      for (const ElementId member : members)
        for (const Face<dim> &face : geometry.faces(member))
          if (face.is_interior() ?
                                          face.neighbor == member || mesh.node(face.neighbor) != number :
                                          !geometry.is_wall(face))
            {
              auto [rule, mean, own, across] = mesh.interface(member, face);
              node.sides.push_back({face.is_interior() ?
                                                                mesh.node(face.neighbor) :
                                                                geometry.boundary.parts[face.part].name,
                                    face.is_interior() ? mean.other : 1.,
                                    std::move(rule.weights),
                                    std::move(rule.normals),
                                    std::move(own.values),
                                    std::move(across.values)});
            }
    };
    collectively(geometry.communicator(),
                 [&]() { for_each_index(nodes.size(), build); });
  }

  template <int dim>
  void
  Convection<dim>::add_side(const unsigned int         node,
                            const Side                &side,
                            const double               density,
                            const double              *velocity,
                            const double              *inflow,
                            const std::vector<double> &scales,
                            BlockMatrix               &matrix,
                            double                    *load) const
  {
    const bool is_interior = !side.across.empty();
    const bool is_inlet =
      !is_interior && side.other < mesh.space.geometry.boundary.n_inlets;
    double *const own = matrix.block(mesh.nodes.entry(node, node));
    double *const across =
      is_interior ? matrix.block(mesh.nodes.entry(node, side.other)) : nullptr;

    for (std::size_t q = 0; q < side.weights.size(); ++q)
      {
        const auto normal_part = [&](const double     *vector,
                                     const std::size_t of_node,
                                     const Matrix     &values) {
          double sum = 0.;
          for (std::size_t c = 0; c < dim; ++c)
            if (side.normals[q][c] != 0.)
              sum += side.normals[q][c] *
                     std::inner_product(&values(q, 0),
                                        &values(q, 0) + n,
                                        vector + (of_node * dim + c) * n,
                                        0.);
          return sum;
        };
        double speed =
          is_inlet ? scales[side.other] * normal_part(inflow, node, side.own) :
                     side.own_share * normal_part(velocity, node, side.own);
        if (is_interior)
          speed += (1. - side.own_share) *
                   normal_part(velocity, side.other, side.across);

        // The blocks are stored column by column.
        const double        flux  = density * side.weights[q] * speed;
        const double *const tests = &side.own(q, 0);
        for (std::size_t j = 0; j < n; ++j)
          {
            add_multiple(own + j * n,
                         0.5 * std::abs(flux) * tests[j],
                         tests,
                         n);
            if (is_interior && flux < 0.)
              add_multiple(across + j * n, flux * side.across(q, j), tests, n);
          }
        for (std::size_t c = 0; c < dim && is_inlet && flux < 0.; ++c)
          add_multiple(load + (std::size_t{node} * dim + c) * n,
                       -flux * speed * side.normals[q][c],
                       tests,
                       n);
      }
  }

  template <int dim>
  void
  Convection<dim>::assemble(const double               density,
                            const NodeVector          &velocity,
                            const NodeVector          &inflow,
                            const std::vector<double> &scales,
                            BlockMatrix               &matrix,
                            NodeVector                &load) const
  {
    velocity.update_ghost_values();
    for_each_range(
      nodes.size(), 64, [&](const std::size_t begin, const std::size_t end) {
        std::fill(matrix.block(mesh.nodes.row_starts[begin]),
                  matrix.block(mesh.nodes.row_starts[end]),
                  0.);
        for (std::size_t node = begin; node < end; ++node)
          {
            double *const own = matrix.block(mesh.nodes.entry(node, node));
            const double *const beta = velocity.begin() + node * dim * n;
            const double       *row  = nodes[node].volume->begin();
            for (std::size_t i = 0; i < n; ++i)
              for (std::size_t j = 0; j < i; ++j, row += std::size_t{dim} * n)
                {
                  own[j * n + i] =
                    density * std::inner_product(beta,
                                                 beta + std::size_t{dim} * n,
                                                 row,
                                                 0.);
                  own[i * n + j] = -own[j * n + i];
                }
            for (const Side &side : nodes[node].sides)
              add_side(node,
                       side,
                       density,
                       velocity.begin(),
                       inflow.begin(),
                       scales,
                       matrix,
                       load.begin());
          }
      });
    velocity.zero_out_ghost_values();
  }

  CUTWIND_INSTANTIATE(class Convection);
} // namespace cutwind
