@test DPG.version() isa VersionNumber
@test isempty(detect_ambiguities(DPG))

@testset "a missing library says how to build it" begin
    thrown = withenv(() -> thrown_by(DPG.open_library), "DPG_LIBRARY" => tempname())
    @test occursin("DPG_LIBRARY=", thrown.msg) && occursin("cmake --build", thrown.msg)
    @test occursin("has no dpg_later", thrown_by(() -> DPG.resolve(:dpg_later)).msg)
end
