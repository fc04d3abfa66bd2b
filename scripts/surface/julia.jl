# Prints the documented names of a module, with their methods, keywords and fields.

# Julia's own way of showing a type differs between its versions.
type_name(type::Union) = join(sort(map(type_name, Base.uniontypes(type))), "|")
type_name(type::UnionAll) = type_name(type.body)
type_name(type::TypeVar) = type_name(type.ub)
type_name(type) = Base.isvarargtype(type) ? "..." : string(nameof(type))

function print_methods(owner, name, callable)
    for method in methods(callable)
        types = Base.unwrap_unionall(method.sig).parameters[2:end]
        # Only the package itself makes a handle from a pointer.
        method.module === owner && !("Ptr" in type_name.(types)) || continue
        signature = "$name($(join(map(type_name, types), ", ")))"
        println(signature)
        foreach(keyword -> println("$signature takes $keyword"), Base.kwarg_decl(method))
    end
end

function print_surface(owner::Module)
    for binding in keys(Docs.meta(owner))
        name, value = binding.var, getfield(binding.mod, binding.var)
        value isa Module && continue
        println(name)
        # Users read these records, but never build them. A report has the fields of the C struct.
        if name in (:Result, :Error)
            foreach(field -> println("$name.$field"), fieldnames(value))
        elseif name !== :Report
            print_methods(owner, name, value)
        end
    end
    for name in (:*, :+, :-, :adjoint, :transpose, :vcat, :size)
        print_methods(owner, "Base.$name", getfield(Base, name))
    end
end
