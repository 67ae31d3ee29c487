#include "start/start.h"

#include "exchange/exchange.h"

namespace remezfir {
namespace {

/// The optimal reference at half the length, itself begun from `start`, spread out.
Reference doubled_reference(const Task& task, Start start)
{
    if (task.type.terms() <= 16)
        return leja_reference(task);
    const Task half = task.with_terms(task.type.terms() / 2);
    const Reference reference = first_reference(half, start);
    if (reference.empty())
        return {};
    Run run = exchange<double>(half, reference);
    if (!run.converged)
        run = exchange<Extended>(half, run.reference);
    return scaled_reference(task, run.reference);
}

} // namespace

Reference first_reference(const Task& task, Start start)
{
    switch (start) {
    case Start::equilibrium:
        return equilibrium_reference(task);
    case Start::leja:
        return leja_reference(task);
    case Start::scaling:
        return doubled_reference(task, start);
    case Start::fekete: {
        const Reference reference = fekete_reference(task);
        return reference.empty() ? doubled_reference(task, start) : reference;
    }
    case Start::uniform:
        break;
    }
    return uniform_reference(task);
}

Reference quick_reference(const Task& task)
{
    const Reference reference = equilibrium_reference(task);
    return reference.empty() ? leja_reference(task) : reference;
}

} // namespace remezfir
