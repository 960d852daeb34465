#include <cutwind/base/dimensions.h>
#include <cutwind/base/sorted.h>
#include <cutwind/base/threads.h>
#include <cutwind/laws/node_builder.h>
#include <cutwind/linalg/dense.h>
#include <set>

namespace cutwind
{
  namespace
  {
    /// Rows of values as [block][value][point]. Unused points have the first
    /// value @p padding, and zeros.
    AlignedNumbers
    as_blocks(const std::vector<double> &rows,
              const std::size_t          n_values,
              const double               padding)
    {
      const std::size_t n_points = rows.size() / n_values;
      AlignedNumbers    blocks(count_blocks(n_points) * n_values * lanes);
      for (std::size_t q = 0; q < count_blocks(n_points) * lanes; ++q)
        for (std::size_t v = 0; v < n_values; ++v)
          blocks[in_blocks(q, v, n_values)] =
            q < n_points ? rows[q * n_values + v] : (v == 0 ? padding : 0.);
      return blocks;
    }

    /// Changes S_ij = int (d phi_i) phi_j so that S + S^T is the @p boundary's
    /// int phi_i phi_j n, which inexact rules miss a little. Row 0 stays zero.
    /// So the scheme conserves, keeps a uniform state, and has the energy
    /// estimate of exact rules.
    void
    enforce_summation_by_parts(Matrix &stiffness, const Matrix &boundary)
    {
      for (std::size_t i = 1; i < stiffness.m(); ++i)
        {
          stiffness(i, i) = boundary(i, i) / 2.;
          for (std::size_t j = 0; j < i; ++j)
            stiffness(i, j) = boundary(i, j) - stiffness(j, i);
        }
    }
  } // namespace

  template <int dim>
  NodeBuilder<dim>::NodeBuilder(const WaveLevels<dim>        &levels,
                                const ProblemParameters      &problem,
                                const std::vector<ElementId> &band)
    : levels(levels)
    , space(levels.space)
    , geometry(space.geometry)
    , problem(problem)
    , band(band)
    , rules(space)
  {
    std::set<Key>          seen;
    std::vector<ElementId> inside;
    for (const ElementId element : band)
      if (const Patch<dim> *group = levels.group(element);
          seen.insert(key(group, element)).second)
        {
          for (const ElementId member : members_of(group, element))
            add_nodes_of(inside.emplace_back(member));
          groups.emplace_back(element, sources.size());
        }
    n_active = sources.size();

    for (const ElementId element : inside)
      for (const Face<dim> &face : geometry.faces(element))
        if (face.is_interior())
          add_nodes_of(face.neighbor);
  }

  template <int dim>
  std::vector<ElementId>
  NodeBuilder<dim>::members_of(const Patch<dim> *patch, const ElementId element)
  {
    if (patch == nullptr)
      return {element};
    std::vector<ElementId> members;
    for (const auto &member : patch->members)
      members.push_back(member.element);
    return members;
  }

  template <int dim>
  void
  NodeBuilder<dim>::add_nodes_of(const ElementId element)
  {
    for (const Life &life : levels.lives(element))
      if (numbers.try_emplace(key(life.patch, element), sources.size()).second)
        sources.push_back({life, element});
  }

  template <int dim>
  std::vector<ElementId>
  NodeBuilder<dim>::elements() const
  {
    std::vector<ElementId> all;
    for (const Source &source : sources)
      for (const ElementId member :
           members_of(source.life.patch, source.element))
        all.push_back(member);
    sort_unique(all);
    return all;
  }

  template <int dim>
  std::vector<typename NodeBuilder<dim>::Segment>
  NodeBuilder<dim>::segments_of(const std::uint32_t node) const
  {
    const Life          &life = sources[node].life;
    std::vector<Segment> segments;
    for (const ElementId element :
         members_of(life.patch, sources[node].element))
      for (const auto &[face, rule] : rules(element).faces)
        {
          if (life.patch != nullptr &&
              life.patch->is_inner(*life.patch->find(element), face))
            continue;

          // The levels at which nothing lives across the face.
          double closed  = 0.;
          double reached = life.birth;
          for (const Life &other : face.is_interior() ?
                                     levels.lives(face.neighbor) :
                                     typename WaveLevels<dim>::Lives())
            if (const double begin = std::max(life.birth, other.birth),
                end                = std::min(life.end, other.end);
                end > begin)
              {
                closed += begin - std::exchange(reached, end);
                if (const auto number =
                      numbers.find(key(other.patch, face.neighbor));
                    number != numbers.end() &&
                    std::min(node, number->second) < n_active)
                  segments.push_back(
                    {element, &face, &rule, end - begin, number->second});
              }
          closed += life.end - reached;
          if (closed > 0. && node < n_active)
            segments.push_back({element, &face, &rule, closed, std::nullopt});
        }
    return segments;
  }

  template <int dim>
  std::vector<LawMesh::Member>
  NodeBuilder<dim>::describe_members(const Patch<dim> *patch,
                                     const ElementId   element,
                                     LawMesh          &mesh) const
  {
    if (patch == nullptr)
      return {{mesh.layout->slot(element), 1., nullptr}};
    std::vector<LawMesh::Member> members;
    for (const auto &member : patch->members)
      {
        const Matrix &fit = member.fit->in_basis;
        members.push_back(
          {mesh.layout->slot(member.element),
           member.share,
           mesh.tables.add({fit.begin(), fit.begin() + fit.n_elements()})});
      }
    return members;
  }

  template <int dim>
  Matrix
  NodeBuilder<dim>::shape_values(const Source                     &source,
                                 const ElementId                   element,
                                 const std::vector<Point<dim>>    &points,
                                 const std::optional<unsigned int> axis) const
  {
    const Basis<dim> &basis = space.basis(element);
    return multiply(axis ? basis.monomials.derivatives(
                             points,
                             std::vector(points.size(),
                                         face_normal<dim>(2 * *axis + 1))) :
                           basis.monomials.values(points),
                    source.life.patch == nullptr ?
                      basis.to_monomials :
                      source.life.patch->find(element)->fit->in_monomials);
  }

  template <int dim>
  void
  NodeBuilder<dim>::make_tables(const std::uint32_t         number,
                                const std::vector<Segment> &segments,
                                LawMesh                    &mesh) const
  {
    const Source     &source = sources[number];
    const std::size_t n      = space.n_modes;
    LawMesh::Node    &node   = mesh.nodes[number];
    node.members = describe_members(source.life.patch, source.element, mesh);
    node.volume  = source.life.patch != nullptr ?
                     source.life.patch->donor_volume :
                     geometry.volume(source.element);

    std::vector<double>     values;
    std::vector<Point<dim>> places;
    const auto sample = [&](const ElementId element, const Rule<dim> &rule) {
      Matrix at_points = shape_values(source, element, rule.points);
      values.insert(values.end(), at_points.begin(), at_points.end());
      for (const Point<dim> &point : rule.points)
        places.push_back(geometry.grid.origin(element) + point);
      return at_points;
    };
    const auto finish_blocks = [&]() {
      if (!places.empty())
        places.resize(count_blocks(places.size()) * lanes, places.back());
      return mesh.tables.add(as_blocks(std::exchange(values, {}), n, 1.));
    };

    const bool          has_volume_term = number < n_active && space.degree > 0;
    std::vector<double> weights;
    Matrix              mass(n);
    std::array<Matrix, dim> stiffness;
    stiffness.fill(Matrix(n));
    if (has_volume_term)
      for (const ElementId element :
           members_of(source.life.patch, source.element))
        {
          const Rule<dim> &rule      = rules(element).interior;
          const Matrix     at_points = sample(element, rule);
          weights.insert(weights.end(),
                         rule.weights.begin(),
                         rule.weights.end());
          accumulate(mass, 1., integrate(at_points, rule.weights, at_points));
          for (unsigned int d = 0; d < dim; ++d)
            accumulate(stiffness[d],
                       source.life.end - source.life.birth,
                       integrate(shape_values(source, element, rule.points, d),
                                 rule.weights,
                                 at_points));
        }
    node.n_inner       = count_blocks(weights.size());
    node.inner_weights = mesh.tables.add(as_blocks(weights, 1, 0.));
    node.inner_values  = finish_blocks();

    std::array<Matrix, dim> boundary;
    boundary.fill(Matrix(n));
    for (const Segment &segment : segments)
      {
        const Matrix at_points = sample(segment.element, *segment.rule);
        for (unsigned int d = 0; d < dim && has_volume_term; ++d)
          {
            std::vector<double> along = segment.rule->weights;
            for (std::size_t q = 0; q < along.size(); ++q)
              along[q] *= segment.rule->normals[q][d];
            accumulate(boundary[d],
                       segment.duration,
                       integrate(at_points, along, at_points));
          }
      }
    node.face_values = finish_blocks();

    if (has_volume_term)
      {
        mass.gauss_jordan();
        AlignedNumbers derivatives(n * n * dim);
        for (unsigned int d = 0; d < dim; ++d)
          {
            enforce_summation_by_parts(stiffness[d], boundary[d]);
            const Matrix of_moments = multiply(stiffness[d], mass);
            for (std::size_t entry = 0; entry < n * n; ++entry)
              derivatives[entry * dim + d] = of_moments.begin()[entry];
          }
        node.derivatives = mesh.tables.add(std::move(derivatives));
      }

    if (problem.equation.reads_velocity)
      {
        AlignedNumbers velocities(places.size() * dim);
        for (unsigned int d = 0; d < dim; ++d)
          {
            const std::vector<double> component =
              geometry.evaluate_nearby(problem.velocity[d], places);
            for (std::size_t q = 0; q < places.size(); ++q)
              velocities[in_blocks(q, d, dim)] = component[q];
          }
        node.velocities = mesh.tables.add(std::move(velocities));
      }
  }

  template <int dim>
  void
  NodeBuilder<dim>::add_boundary(const Segment &segment,
                                 LawMesh::Node &node,
                                 LawMesh       &mesh) const
  {
    using Kind                = LawMesh::BoundaryPoints::Kind;
    const Face<dim>     &face = *segment.face;
    const Boundary::Role role = geometry.boundary.parts[face.part].role;
    const Kind           kind =
      face.is_interior() || geometry.is_wall(face) ||
          role == Boundary::Role::symmetry ||
          (face.kind == Face<dim>::Kind::box &&
           role == Boundary::Role::unnamed &&
           geometry.boundary.closed_sides[face.side]) ?
                  Kind::wall :
                  (role == Boundary::Role::outlet ? Kind::outlet : Kind::open);
    const bool is_owned = geometry.is_owned(segment.element);
    node.boundary.push_back(
      {kind,
       is_owned,
       face.is_interior() ? Boundary::embedded_part : face.part,
       segment.begin,
       static_cast<std::uint32_t>(segment.begin + segment.rule->size()),
       static_cast<std::uint32_t>(mesh.open_points.size() / dim)});

    std::uint32_t number = segment.begin;
    for (const Point<dim> &point :
         geometry.grid.to_global(segment.element, segment.rule->points))
      {
        if (kind != Kind::wall)
          mesh.open_points.insert(mesh.open_points.end(),
                                  point.begin_raw(),
                                  point.end_raw());
        else if (is_owned && !face.is_interior())
          for (const unsigned int part : geometry.boundary.force_parts_at(
                 to_coordinates(point),
                 face.kind == Face<dim>::Kind::box ? std::optional(face.side) :
                                                     std::nullopt))
            mesh.force_points.push_back({number, part});
        ++number;
      }
  }

  template <int dim>
  void
  NodeBuilder<dim>::link_faces(
    const std::uint32_t                      node,
    const std::vector<std::vector<Segment>> &segments,
    LawMesh                                 &mesh) const
  {
    const auto group_of = [this](const ElementId element) {
      return key(levels.group(element), element);
    };
    for (const Segment &segment : segments[node])
      {
        const Face<dim> &face         = *segment.face;
        std::uint32_t    first_across = segment.begin;
        bool             is_on_rim    = true;
        if (segment.other)
          {
            const std::vector<Segment> &others = segments[*segment.other];
            const auto                  twin   = std::find_if(
              others.begin(), others.end(), [&](const Segment &other) {
                return other.other == node && other.element == face.neighbor &&
                       other.face->neighbor == segment.element &&
                       other.face->side == (face.side ^ 1U) &&
                       other.face->aperture == face.aperture;
              });
            AssertThrow(twin != others.end() &&
                          twin->rule->size() == segment.rule->size(),
                        dealii::ExcMessage(
                          "The elements at a face must share its rule."));
            first_across = twin->begin;
            is_on_rim    = group_of(segment.element) != group_of(face.neighbor);
          }
        else
          {
            add_boundary(segment, mesh.nodes[node], mesh);
            is_on_rim = mesh.nodes[node].boundary.back().kind ==
                        LawMesh::BoundaryPoints::Kind::wall;
          }

        for (std::uint32_t q = 0, p = segment.begin; q < segment.rule->size();
             ++q, ++p)
          {
            const double weight = segment.duration * segment.rule->weights[q];
            mesh.across[p]      = first_across + q;
            for (unsigned int d = 0; d < dim; ++d)
              mesh.normals[in_blocks(p, d, dim + 1)] =
                segment.rule->normals[q][d];
            mesh.normals[in_blocks(p, dim, dim + 1)] = weight;
            mesh.rim_weights[p]                      = is_on_rim ? weight : 0.;
          }
      }
  }

  template <int dim>
  void
  NodeBuilder<dim>::build(LawMesh &mesh) const
  {
    std::vector<std::vector<Segment>> segments(sources.size());
    mesh.nodes.resize(sources.size());
    for_each_index(sources.size(), [&](const std::size_t node) {
      segments[node] = segments_of(node);
      make_tables(node, segments[node], mesh);
    });

    std::size_t n_points = 0;
    for (std::size_t node = 0; node < sources.size(); ++node)
      {
        mesh.nodes[node].first_face = n_points / lanes;
        for (Segment &segment : segments[node])
          segment.begin =
            std::exchange(n_points, n_points + segment.rule->size());
        n_points = count_blocks(n_points) * lanes;
        mesh.nodes[node].n_faces =
          n_points / lanes - mesh.nodes[node].first_face;
      }
    if (n_points > std::numeric_limits<std::uint32_t>::max())
      throw InputError(
        "The cut cells have too many points for one rank. Use more ranks.");
    mesh.across.resize(n_points);
    std::iota(mesh.across.begin(), mesh.across.end(), 0U);
    mesh.normals.resize(n_points * (dim + 1));
    mesh.rim_weights.resize(n_points);
    for (std::uint32_t node = 0; node < n_active; ++node)
      link_faces(node, segments, mesh);

    for (const auto &[element, end] : groups)
      {
        const Patch<dim> *patch = levels.group(element);
        LawMesh::Group    group{describe_members(patch, element, mesh),
                             patch != nullptr ? patch->donor_volume :
                                                   geometry.volume(element),
                             mesh.groups.empty() ? 0 : mesh.groups.back().end,
                             end};
        for (std::uint32_t n = group.begin;
             n < end && problem.equation.reads_velocity;
             ++n)
          for (std::size_t q = 0;
               q < std::size_t{mesh.nodes[n].n_inner + mesh.nodes[n].n_faces} *
                     lanes;
               ++q)
            for (unsigned int d = 0; d < dim; ++d)
              group.velocity[d] =
                std::max(group.velocity[d],
                         std::abs(
                           mesh.nodes[n].velocities[in_blocks(q, d, dim)]));
        mesh.groups.push_back(std::move(group));
      }

    for (const ElementId element : band)
      {
        LawMesh::Target target{mesh.layout->slot(element), {}};
        for (const Life &life : levels.lives(element))
          {
            const std::uint32_t node = numbers.at(key(life.patch, element));
            for (const LawMesh::Member &member : mesh.nodes[node].members)
              if (member.slot == target.slot)
                target.nodes.emplace_back(node, member.in_basis);
          }
        mesh.targets.push_back(std::move(target));
      }
  }

  CUTWIND_INSTANTIATE(class NodeBuilder);
} // namespace cutwind
