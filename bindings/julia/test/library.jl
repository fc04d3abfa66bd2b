@test DPG.version() isa VersionNumber
@test isempty(detect_ambiguities(DPG))

@testset "a missing library says how to build it" begin
    thrown = withenv(() -> thrown_by(DPG.open_library), "DPG_LIBRARY" => tempname())
    @test occursin("DPG_LIBRARY=", thrown.msg) && occursin("cmake --build", thrown.msg)
    @test occursin("has no dpg_later", thrown_by(() -> DPG.resolve(:dpg_later)).msg)
end

# Earlier versions have no way to say that a call leaves the collector free.
VERSION >= v"1.12" && @testset "other threads can collect garbage during a call" begin
    lowered = string(@macroexpand DPG.@checked @ccall dpg_solver_solve(0::Int)::Int32)
    @test occursin("(:ccall, 0x0000, true)", lowered)
end
