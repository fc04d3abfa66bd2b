# Finds libdpg, at the first call into it, so that packages precompile without it.

const LIBRARY = Ref(C_NULL)
const WATCHER = Ref{Any}()
const SONAME = Sys.iswindows() ? "dpg.dll" : Sys.isapple() ? "libdpg.1.dylib" : "libdpg.so.1"
const HOW_TO_BUILD = """
    Build and install libdpg from its source folder:
        cmake -S . -B build -DCMAKE_INSTALL_PREFIX=\$HOME/.local -DCMAKE_INSTALL_LIBDIR=lib
        cmake --build build && cmake --install build
    Then set DPG_LIBRARY to \$HOME/.local/lib/libdpg.$(Libdl.dlext)."""

# A DPG_LIBRARY that does not load is an error, as another library would hide the mistake.
function open_library()
    chosen = get(ENV, "DPG_LIBRARY", "")
    path = isempty(chosen) ? SONAME : isdir(chosen) ? joinpath(chosen, SONAME) : chosen
    try
        Libdl.dlopen(path)
    catch cause
        place = isempty(chosen) ? "the system's paths" : "DPG_LIBRARY=$chosen"
        error("libdpg could not be loaded from $place.\n$(sprint(showerror, cause))\n$HOW_TO_BUILD")
    end
end

@noinline function resolve(name::Symbol)
    if LIBRARY[] == C_NULL
        LIBRARY[] = open_library()
        # This lets Ctrl-C in between the pieces of a long factorization.
        WATCHER[] = closures(progress=true => _ -> nothing)
        dpg_watch_long_work(dpg_monitor_callbacks(WATCHER[]))
    end
    address = Libdl.dlsym(LIBRARY[], name; throw_error=false)
    address === nothing && error("$(Libdl.dlpath(LIBRARY[])) has no $name.\n$HOW_TO_BUILD")
    address
end

function lookup(number::Int, name::Symbol)
    ADDRESSES[number] == C_NULL && (ADDRESSES[number] = resolve(name))
    ADDRESSES[number]
end

# A compiled image may hold the addresses of the process that made it.
function __init__()
    LIBRARY[] = C_NULL
    fill!(ADDRESSES, C_NULL)
end

"The version of the library that is loaded."
version() = VersionNumber(unsafe_string(dpg_version()))
