#ifndef CUTWIND_STUDY_SIMULATION_H
#define CUTWIND_STUDY_SIMULATION_H

// Programs may include the class Simulation by this path too.
#include <cutwind/simulation/simulation.h>

#endif
