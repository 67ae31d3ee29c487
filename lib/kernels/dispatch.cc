#include "kernels/kernels.h"

#include <remezfir/runtime.h>

#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

namespace remezfir {
namespace kernels {
namespace {

const Table* choose()
{
    const char* wanted = std::getenv("REMEZFIR_SIMD");
    const auto tables = available();
    if (!wanted || !*wanted)
        return tables.front();
    std::string names;
    for (const Table* table : tables) {
        if (std::string(table->name) == wanted)
            return table;
        names += std::string(" ") + table->name;
    }
    throw std::invalid_argument("REMEZFIR_SIMD is '" + std::string(wanted) +
                                "', which this CPU cannot run. Unset it, or use one of:" + names);
}

} // namespace

std::vector<const Table*> available()
{
    std::vector<const Table*> tables;
#ifdef REMEZFIR_X86
    if (cpu_has_avx512())
        tables.push_back(&avx512_table);
    if (cpu_has_avx2())
        tables.push_back(&avx2_table);
#endif
    tables.push_back(&baseline_table);
    return tables;
}

const Table& active()
{
    static const Table* const table = choose();
    return *table;
}

} // namespace kernels

std::vector<std::string> simd_variants()
{
    std::vector<std::string> names;
    for (const kernels::Table* table : kernels::available())
        names.emplace_back(table->name);
    return names;
}

std::string simd_variant() { return kernels::active().name; }

} // namespace remezfir
