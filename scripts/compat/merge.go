package main

import (
	"go/token"
	"go/types"
	"strings"
)

// exportedMark starts the merged name of what other modules can name. Go takes it for a capital letter, and no
// identifier of ours contains it.
const exportedMark = "Ω"

// A merger copies the declarations of a module into one package, under names such as "Ωclient/did.URL".
//
// apidiff follows an alias only within a package. It reports a type that moved to another package as changed, however
// faithful the alias that it left, and it does not look inside that type. In one package a move is a rename, which
// apidiff understands: it accepts the alias, and compares the moved type's fields and methods with the old ones.
type merger struct {
	module string
	into   *types.Package
	copies map[types.Type]types.Type
}

func newMerger(module string) *merger {
	return &merger{module: module, into: types.NewPackage(module, "merged"), copies: map[types.Type]types.Type{}}
}

func (m *merger) addPackage(p *types.Package) {
	for _, name := range p.Scope().Names() {
		if object := p.Scope().Lookup(name); object.Exported() {
			m.into.Scope().Insert(m.declaration(object))
		}
	}
}

func (m *merger) declaration(object types.Object) types.Object {
	name := m.name(object)
	switch object := object.(type) {
	case *types.Const:
		return types.NewConst(token.NoPos, m.into, name, m.copy(object.Type()), object.Val())
	case *types.Func:
		return types.NewFunc(token.NoPos, m.into, name, m.signature(nil, object.Signature()))
	case *types.TypeName:
		copied := m.copy(object.Type())
		if named, ok := copied.(*types.Named); ok && !object.IsAlias() {
			return named.Obj()
		}
		return types.NewAlias(types.NewTypeName(token.NoPos, m.into, name, nil), copied).Obj()
	default:
		return types.NewVar(token.NoPos, m.into, name, m.copy(object.Type()))
	}
}

func (m *merger) name(object types.Object) string {
	path := object.Pkg().Path()
	name := strings.TrimPrefix(path, m.module+"/") + "." + object.Name()
	if object.Exported() && isPublic(path) {
		return exportedMark + name
	}
	return name
}

// home is the package of an object's copy.
func (m *merger) home(object types.Object) *types.Package {
	if p := object.Pkg(); p == nil || !strings.HasPrefix(p.Path()+"/", m.module+"/") {
		return p
	}
	return m.into
}

func (m *merger) copy(t types.Type) types.Type {
	t = types.Unalias(t)
	if copied, ok := m.copies[t]; ok {
		return copied
	}
	switch t := t.(type) {
	case *types.Pointer:
		return types.NewPointer(m.copy(t.Elem()))
	case *types.Slice:
		return types.NewSlice(m.copy(t.Elem()))
	case *types.Array:
		return types.NewArray(m.copy(t.Elem()), t.Len())
	case *types.Chan:
		return types.NewChan(t.Dir(), m.copy(t.Elem()))
	case *types.Map:
		return types.NewMap(m.copy(t.Key()), m.copy(t.Elem()))
	case *types.Signature:
		return m.signature(nil, t)
	case *types.Struct:
		var fields []*types.Var
		var tags []string
		for i := range t.NumFields() {
			field := t.Field(i)
			fields = append(fields, types.NewField(token.NoPos, m.home(field), field.Name(), m.copy(field.Type()), field.Embedded()))
			tags = append(tags, t.Tag(i))
		}
		return types.NewStruct(fields, tags)
	case *types.Interface:
		return m.methodSet(nil, t)
	case *types.Named:
		return m.named(t)
	default:
		return t
	}
}

func (m *merger) named(t *types.Named) types.Type {
	if m.home(t.Obj()) != m.into {
		// apidiff ignores the arguments of another module's generic type, and would miss what an iter.Seq yields.
		if signature, ok := t.Underlying().(*types.Signature); ok && t.TypeArgs().Len() > 0 {
			return m.copy(signature)
		}
		return t
	}
	if t.Origin() != t {
		var arguments []types.Type
		for argument := range t.TypeArgs().Types() {
			arguments = append(arguments, m.copy(argument))
		}
		instance, _ := types.Instantiate(nil, m.copy(t.Origin()), arguments, false) // only validation can fail
		return instance
	}
	named := types.NewNamed(types.NewTypeName(token.NoPos, m.into, m.name(t.Obj()), nil), nil, nil)
	m.copies[t] = named
	parameters := m.typeParameters(t.TypeParams())
	named.SetTypeParams(parameters)
	if methods, ok := t.Underlying().(*types.Interface); ok {
		named.SetUnderlying(m.methodSet(types.NewParam(token.NoPos, m.into, "", named), methods))
	} else {
		named.SetUnderlying(m.copy(t.Underlying()))
	}
	for method := range t.Methods() {
		signature := method.Signature()
		for i := range signature.RecvTypeParams().Len() {
			m.copies[signature.RecvTypeParams().At(i)] = parameters[i]
		}
		var receiver types.Type = named
		if _, byPointer := types.Unalias(signature.Recv().Type()).(*types.Pointer); byPointer {
			receiver = types.NewPointer(named)
		}
		named.AddMethod(types.NewFunc(token.NoPos, m.into, method.Name(), m.signature(types.NewParam(token.NoPos, m.into, "", receiver), signature)))
	}
	return named
}

// methodSet copies an interface. The receiver, if any, names its methods in apidiff's messages.
func (m *merger) methodSet(receiver *types.Var, t *types.Interface) *types.Interface {
	if !t.IsMethodSet() {
		return t
	}
	var methods []*types.Func
	for method := range t.Methods() {
		methods = append(methods, types.NewFunc(token.NoPos, m.home(method), method.Name(), m.signature(receiver, method.Signature())))
	}
	return types.NewInterfaceType(methods, nil).Complete()
}

func (m *merger) signature(receiver *types.Var, s *types.Signature) *types.Signature {
	parameters := m.typeParameters(s.TypeParams())
	return types.NewSignatureType(receiver, nil, parameters, m.tuple(s.Params()), m.tuple(s.Results()), s.Variadic())
}

func (m *merger) tuple(t *types.Tuple) *types.Tuple {
	var copied []*types.Var
	for variable := range t.Variables() {
		copied = append(copied, types.NewParam(token.NoPos, m.into, "", m.copy(variable.Type())))
	}
	return types.NewTuple(copied...)
}

func (m *merger) typeParameters(list *types.TypeParamList) (copied []*types.TypeParam) {
	for parameter := range list.TypeParams() {
		copied = append(copied, types.NewTypeParam(types.NewTypeName(token.NoPos, m.into, parameter.Obj().Name(), nil), nil))
		m.copies[parameter] = copied[len(copied)-1]
	}
	for i, parameter := range copied {
		parameter.SetConstraint(m.copy(list.At(i).Constraint()))
	}
	return copied
}
