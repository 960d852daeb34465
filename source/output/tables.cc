#include <cutwind/base/collective.h>

#include <cutwind/output/tables.h>

#include <algorithm>
#include <type_traits>

namespace cutwind
{
  namespace
  {
    /// Collects the samples of all ranks on rank 0, sorted by cell.
    std::vector<Sample>
    gather(const std::vector<Sample> &samples,
           MPI_Comm                   communicator,
           const int                  rank)
    {
      static_assert(std::is_trivially_copyable_v<Sample>);
      int n_ranks = 1;
      MPI_Comm_size(communicator, &n_ranks);

      std::vector<Sample> all;
      for (int from = 0; from < n_ranks; ++from)
        if (const std::string bytes = broadcast(
              communicator,
              from == rank ?
                std::string(reinterpret_cast<const char *>(samples.data()),
                            samples.size() * sizeof(Sample)) :
                "",
              from);
            rank == 0 && !bytes.empty())
          {
            const std::size_t first = all.size();
            all.resize(first + bytes.size() / sizeof(Sample));
            bytes.copy(reinterpret_cast<char *>(&all[first]), bytes.size());
          }

      std::stable_sort(all.begin(),
                       all.end(),
                       [](const Sample &a, const Sample &b) {
                         return a.cell < b.cell;
                       });
      return all;
    }

    /// The finished table if the run had ended, or else the partial one.
    Path
    old_table(const Path &path)
    {
      return std::filesystem::exists(partial(path)) ? partial(path) : path;
    }
  } // namespace

  std::string
  csv_line(const std::vector<std::string> &fields)
  {
    std::string line;
    for (const std::string &field : fields)
      {
        if (&field != &fields.front())
          line += ',';
        if (field.find_first_of(",\"\r\n") == std::string::npos)
          {
            line += field;
            continue;
          }
        line += '"';
        for (const char c : field)
          line.append(c == '"' ? 2 : 1, c);
        line += '"';
      }
    return line + '\n';
  }

  void
  write_samples(const Path                &path,
                const std::vector<Sample> &samples,
                const unsigned int         dimension,
                MPI_Comm                   communicator)
  {
    int rank = 0;
    MPI_Comm_rank(communicator, &rank);
    const std::vector<Sample> all = gather(samples, communicator, rank);

    collectively(communicator, [&]() {
      if (!all.empty())
        write_file(path, [&](std::ostream &out) {
          out << "cell," << std::string("x,y,z,", 2 * std::size_t{dimension})
              << (all[0].exact ? "value,mean,exact\n" : "value,mean\n");
          for (const Sample &sample : all)
            {
              std::vector<std::string> fields = {std::to_string(sample.cell)};
              for (unsigned int d = 0; d < dimension; ++d)
                fields.push_back(exact_text(sample.point[d]));
              fields.insert(fields.end(),
                            {exact_text(sample.value),
                             exact_text(sample.mean)});
              if (sample.exact)
                fields.push_back(exact_text(*sample.exact));
              out << csv_line(fields);
            }
        });
    });
  }

  bool
  StepTable::can_continue(const Path &path, const std::uint64_t kept_bytes)
  {
    std::error_code      error;
    const std::uintmax_t size =
      std::filesystem::file_size(old_table(path), error);
    return !error && size >= kept_bytes;
  }

  StepTable::StepTable(Path                            table,
                       const std::vector<std::string> &columns,
                       const std::uint64_t             kept_bytes)
    : path(std::move(table))
  {
    if (kept_bytes > 0)
      {
        std::filesystem::rename(old_table(path), partial(path));
        std::filesystem::resize_file(partial(path), kept_bytes);
      }
    std::filesystem::remove(path);

    out.open(partial(path), kept_bytes > 0 ? std::ios::app : std::ios::trunc);
    if (kept_bytes == 0)
      out << csv_line(columns);
    if (!out)
      throw_write_error(path);
  }

  void
  StepTable::end_row()
  {
    row.back() = '\n';
    if (!(out << row))
      throw_write_error(path);
    row.clear();
  }

  std::uint64_t
  StepTable::save()
  {
    if (!out.flush())
      throw_write_error(path);
    synchronize(partial(path));
    return std::filesystem::file_size(partial(path));
  }

  void
  StepTable::finish()
  {
    out.close();
    if (!out)
      throw_write_error(path);
    std::filesystem::rename(partial(path), path);
  }
} // namespace cutwind
