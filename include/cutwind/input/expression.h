#ifndef CUTWIND_INPUT_EXPRESSION_H
#define CUTWIND_INPUT_EXPRESSION_H

// Programs may include the class Expression by this path too.
#include <cutwind/expression/expression.h>

#endif
