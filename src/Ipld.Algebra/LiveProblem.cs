namespace Ipld.Algebra;

/// <summary>The engine's problem for a model, which follows the model's parameters and marked blocks.</summary>
internal sealed class LiveProblem
{
    private readonly Model _model;
    private readonly Dictionary<ModelScope, ScopeState> _scopes;
    private long _editionOfBlocks;

    // It is set while the problem is being changed, and stays set if that fails halfway.
    private bool _isBroken;

    public LiveProblem(Model model)
    {
        StandardForm form = Lowering.Run(model, [model, .. model.Blocks]);
        Decomposition decomposition = new(form);
        ProblemBuilder builder = new(Problem, model, form, decomposition);
        builder.AddRows();
        builder.AddBlocks();
        (_model, _scopes, _editionOfBlocks, Structure) = (model, form.Scopes, model.EditionOfBlocks, decomposition.Describe());
        if (!TryFollowParameters())
            throw new ModelException("The objective's constant must be finite.");
    }

    public Problem Problem { get; } = new();

    public ModelStructure Structure { get; }

    /// <summary>False if the model has changed in a way that needs a new problem. Setting that up also names any number at fault.</summary>
    public bool TryFollowModel()
    {
        if (_isBroken || _scopes[_model].Edition != _model.Edition)
            return false;
        _isBroken = true;
        _isBroken = !((_editionOfBlocks == _model.EditionOfBlocks || TryFollowBlocks()) && TryFollowParameters());
        return !_isBroken;
    }

    private bool TryFollowBlocks()
    {
        foreach ((ModelScope scope, ScopeState state) in _scopes.Where(pair => pair.Key.IsRemoved || pair.Key.Edition != pair.Value.Edition)
            .ToArray())
        {
            if (state.IsTied)
                return false;
            state.Members.ForEach(Problem.RemoveMember);
            _scopes.Remove(scope);
        }

        StandardForm form = Lowering.Run(_model, [.. _model.Blocks.Where(block => !_scopes.ContainsKey(block))]);
        Decomposition decomposition = new(form);
        if (form.Scopes.Values.Any(state => state.IsTied))
            return false;
        new ProblemBuilder(Problem, _model, form, decomposition).AddBlocks();
        foreach ((ModelScope scope, ScopeState state) in form.Scopes)
            _scopes.Add(scope, state);
        _editionOfBlocks = _model.EditionOfBlocks;
        return true;
    }

    private bool TryFollowParameters()
    {
        double constant = 0;
        try
        {
            foreach (ScopeState state in _scopes.Values)
            {
                foreach ((Amount amount, double value) in state.Frozen)
                {
                    if (amount.Value != value)
                        return false;
                }

                foreach (Update update in state.Updates)
                    update.Run();
                constant += state.Constant.Value;
            }

            Problem.Constant = constant;
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
