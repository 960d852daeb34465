#ifndef CUTWIND_BASE_ACTIVITY_H
#define CUTWIND_BASE_ACTIVITY_H

#include <chrono>
#include <mutex>
#include <ostream>
#include <string>

namespace cutwind
{
  /// A step of the set-up that may take long. Once it has, it tells the user
  /// how far it is: in one line that is rewritten on a terminal, and else in a
  /// line now and then.
  class Activity
  {
  public:
    /// While one of these lives, activities show on its stream, which may be
    /// null.
    class Console
    {
    public:
      Console(std::ostream *out, bool is_terminal);
      Console(const Console &) = delete;
      ~Console();
    };

    /// Shows a line at once, between activities.
    static void
    announce(const std::string &line);

    explicit Activity(std::string name);
    Activity(const Activity &) = delete;
    ~Activity();

    /// Any thread may call these two. The first counts one of @p total parts as
    /// done.
    void
    advance(std::size_t total);

    void
    report(const std::string &state);

  private:
    /// The caller holds the mutex.
    void
    show(const std::string &state);

    const std::string                     name;
    std::mutex                            mutex;
    std::size_t                           n_done   = 0;
    bool                                  is_shown = false;
    std::chrono::steady_clock::time_point next_time;
  };
} // namespace cutwind

#endif
